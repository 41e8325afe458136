"""Who may use each route. A new route needs its name here."""

import re
from dataclasses import dataclass

from django.urls import get_resolver

from toneweb.projects.accounts import reset_path

ANYONE, SECRET, ACCOUNT, VIEWER, EDITOR, OWNER, SITE_OWNER = range(7)

# (who may read, who may use any other method): the routes' names.
_TABLE = {
    (ANYONE, ANYONE): "api-schema api-docs api-token sign-in sign-out healthz",
    (SECRET, SECRET): """
        setup join reset-password listening:listen api-listen api-listen-start api-listen-session
        api-round-answer api-round-sound api-trial-answer api-trial-sound""",
    (ACCOUNT, ACCOUNT): """
        home account api-projects api-join api-predictors api-fit-methods experiments:hum""",
    (SITE_OWNER, SITE_OWNER): "accounts api-accounts api-reset-link",
    (OWNER, OWNER): """
        api-invitations api-invitation rename-project delete-project invite withdraw-invitation
        change-member""",
    (VIEWER, OWNER): "api-project api-member",
    # A viewer may try things in the studio; these compute an answer and keep nothing of theirs.
    (VIEWER, VIEWER): """
        api-mark-sets api-studio-tone api-studio-model api-studio-audio api-studio-pitch-tier""",
    (EDITOR, EDITOR): """
        experiments:new editor:edit editor:recorder listening:new listening:edit
        listening:add-experiment listening:new-task listening:question listening:upload
        listening:edit-task listening:from-studio listening:import-ratings
        experiments:save-clusters""",
    (VIEWER, EDITOR): """
        api-members api-job api-job-cancel api-corpora api-corpus api-corpus-analyse
        api-speakers api-uploads api-recordings api-speaker-range api-upload api-upload-files
        api-upload-start api-recording api-annotation api-pitch api-window api-recording-audio
        api-corpus-align api-corpus-export api-speaker api-speaker-merge api-upload-preview
        api-corpus-account api-upload-account api-corpus-change api-tone-labels corpora:change
        corpora:tones corpora:attributes corpora:speaker-attributes
        api-earlier-transcripts api-restore-transcript corpora:restore-transcript
        api-transcript api-split api-experiments api-experiment api-experiment-resume
        api-experiment-items api-renditions api-trained-models api-rendition api-rendition-audio
        api-rendition-pitch-tier api-model-file api-experiment-results api-experiment-archive
        api-learned api-rendition-overlays api-tone-chart api-saved-models api-saved-model
        api-saved-model-file api-saved-model-learned api-saved-model-targets api-syntheses
        api-synthesis api-synthesis-audio api-synthesis-pitch-tier api-fits api-fit
        api-fit-resume api-fit-results api-fit-parameters api-fitted-audio api-fitted-pitch-tier
        api-mark-comparisons api-mark-comparison api-mark-comparison-results api-studio
        api-studio-save api-studio-build api-studio-renditions api-studio-rendition
        api-studio-rendition-audio api-studio-rendition-pitch-tier api-continua api-continuum
        api-corrections api-history api-place-marks api-spectrogram api-confirm api-review
        api-words editor:words api-tone-clusters
        api-measures api-measured-syllables api-measured-contours experiments:measures
        api-prompt-lists api-prompt-list api-take api-listening-tests api-listening-test
        api-listening-publish api-listening-stimuli api-listening-preview api-listening-copy
        api-listening-tasks api-listening-study api-stimulus-uploads api-listening-task
        api-stimulus-upload api-stimulus-files api-stimulus-start api-stimulus-audio
        api-from-studio api-listening-listeners api-listening-results api-listening-answers
        api-listening-export api-listener api-listening-screening api-import-ratings project
        members job-status job-cancel corpora:list corpora:corpus corpora:pitch corpora:rename
        corpora:delete corpora:uploads corpora:range corpora:report corpora:start-upload
        corpora:discard-upload corpora:recording corpora:audio corpora:original
        corpora:delete-recording corpora:export corpora:align corpora:speakers
        corpora:merge-speakers corpora:rename-speaker corpora:preview corpora:transcript
        corpora:split experiments:list experiments:detail experiments:errors experiments:learned
        experiments:design experiments:status experiments:scores experiments:archive
        experiments:resume experiments:delete experiments:utterance experiments:natural-audio
        experiments:rendition-audio experiments:pitch-tier experiments:model-file
        experiments:copy-model experiments:saved-models experiments:saved-model
        experiments:saved-model-file experiments:delete-saved-model experiments:synthesis-audio
        experiments:synthesis-pitch-tier experiments:tone-chart studio:fits studio:fit
        studio:resume-fit studio:delete-fit studio:fitted studio:markers studio:comparison
        studio:delete-comparison studio:studio studio:renditions studio:delete-rendition
        studio:continuum studio:continuum-archive studio:delete-continuum editor:review
        editor:record editor:delete-prompts listening:list listening:detail listening:publish
        listening:status listening:delete listening:copy listening:preview
        listening:preview-tones listening:remove-stimuli listening:add-study
        listening:arrange-task listening:stimulus-audio listening:results listening:tone-errors
        listening:marked-sentence listening:listeners listening:screen listening:change-listener""",
}
RULES = {name: rule for rule, names in _TABLE.items() for name in names.split()}

# What a route needs beyond its path to give its answer.
_QUERIES = {
    "api-tone-clusters": "?clusters=2",
    "experiments:save-clusters": "?clusters=2",
    "corpora:change": "?all=1",
    "experiments:hum": "?hertz=200+220",
    "listening:marked-sentence": "?stimulus={stimulus}",
    "listening:from-studio": "?fit={fit}",
}
# Routes that are about a test which can still be changed.
_OF_DRAFTS = re.compile(
    r"listening-tests/<int:pk>/(tasks/<|questions|sounds|study|uploads|publish)"
)


@dataclass(frozen=True)
class Route:
    name: str
    pattern: str
    methods: tuple[str, ...]

    @property
    def api(self):
        return self.pattern.startswith("api/")

    def url(self, rows, **instead):
        test, word = rows["listening-tests"], self.pattern.removeprefix("api/").split("/")[0]
        row = rows.get("drafts" if _OF_DRAFTS.search(self.pattern) else word)
        account = rows["members"].user
        uidb64, reset = reset_path(account).split("/")[2:4]
        tokens = {"join": rows["invitations"].token, "reset": reset}
        values = {
            "pk": (row or account).pk,
            "token": tokens.get(word, test.token),
            "uidb64": uidb64,
            "key": rows["listeners"].key,
            "kind": "mos",
            "name": "answers.csv",
            "number": 1,
            "index": 0,
            "position": 0,
        } | instead
        path = re.sub(r"<\w+:(\w+)>", lambda match: str(values[match[1]]), self.pattern)
        query = _QUERIES.get(self.name, "")
        return "/" + path + query.format(stimulus=rows["marked"].pk, fit=rows["fits"].pk)


def routes(patterns=None, prefix="", namespace=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        pattern = prefix + str(each.pattern)
        if hasattr(each, "url_patterns"):
            inner = f"{each.namespace}:" if each.namespace else namespace
            yield from routes(each.url_patterns, pattern, inner)
            continue
        # A page's function takes any method, and cannot tell PUT from PATCH or DELETE.
        methods = ("get", "post", "put")
        if view := getattr(each.callback, "view_class", None):
            every = ("get", "post", "put", "patch", "delete", "options")
            methods = tuple(method for method in every if hasattr(view, method))
        yield Route(f"{namespace}{each.name}", pattern, methods)


def rows_around(experiment, recording, fit, prompt_list, test, draft):
    """These rows and those that hang on them, as `Route.url` wants them. Makes an invitation."""
    project = experiment.project
    return {
        "projects": project,
        "members": project.memberships.last(),
        "invitations": project.invitations.create(role="viewer"),
        "jobs": experiment.job,
        "corpora": recording.corpus,
        "speakers": recording.speaker,
        "recordings": recording,
        "experiments": experiment,
        "utterances": experiment.items.first(),
        "fits": fit,
        "fit-results": fit.results.first(),
        "prompt-lists": prompt_list,
        "prompts": prompt_list.prompts.first(),
        "listening-tests": test,
        "drafts": draft,
        "listening-tasks": draft.tasks.first(),
        "stimuli": test.stimuli.first(),
    }
