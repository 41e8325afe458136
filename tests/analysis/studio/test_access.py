import re

from analysis.studio import edits, fits, marks, renditions
from analysis.studio.api import urls as api_urls
from analysis.studio.views import urls
from tests.cast import api_as, signed_in
from toneweb.jobs.steps import run_here

# What a viewer may post to, since it stores nothing of theirs.
TRYING = ("mark-sets/", "studio/tone/", "studio/model/", "studio/audio.wav", "studio/contour.")


def test_every_route_hides_from_outsiders_and_lets_viewers_change_nothing(
    corpus, recording, viewer, outsider
):
    fit, edit = fits.start_fit(corpus, "qta"), edits.opened(recording)
    run_here(fit.job)
    rows = {
        "corpora": corpus,
        "recordings": recording,
        "fits": fit,
        "fit-results": fit.results.first(),
        "mark-comparisons": marks.start_comparison(corpus, "epm", "praat"),
        "studio-renditions": renditions.save_rendition(edit, "same"),
        "continua": renditions.build_continuum(
            edit, at=0.3, first="1", last="2", steps=3, source="preset"
        ),
    }
    for prefix, module, client in (("/", urls, signed_in), ("/api/", api_urls, api_as)):
        inside, outside = client(viewer), client(outsider)
        for route in (str(each.pattern) for each in module.urlpatterns if "<" in str(each.pattern)):
            url = prefix + re.sub("<.*>", str(rows[route.partition("/")[0]].pk), route)
            assert outside.get(url).status_code in (404, 405), url
            assert outside.post(url).status_code == 404, url
            assert inside.get(url).status_code in (200, 405), url
            if not any(each in url for each in TRYING):
                assert inside.post(url).status_code == 403, url
                assert inside.delete(url).status_code in (403, 405), url
