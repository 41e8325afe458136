from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from analysis.corpora import accounting, catalogue, recordings, uploading
from analysis.corpora.importing.settings import ImportSettings
from analysis.corpora.models import Corpus, Upload, UploadFile
from analysis.prosody import options as settings
from analysis.prosody.errors import InputError
from analysis.prosody.languages import LANGUAGES, profile
from toneweb import commands
from toneweb.projects.lifecycle import COMMAND_LINE_PROJECT, site_project


class Command(commands.Command):
    help = "Import a folder or zip of audio, labels and transcripts, or add it to a corpus."
    uses_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="PATH")
        parser.add_argument("--name", required=True, help="The corpus's name.")
        parser.add_argument("--language", required=True, help=f"One of {', '.join(LANGUAGES)}.")
        parser.add_argument("--project", default=COMMAND_LINE_PROJECT, help="The project's name.")
        parser.add_argument("--synthetic", action="store_true", help="A program spoke it.")
        for option in settings.describe(ImportSettings):
            flag = f"--{option.name.replace('_', '-')}"
            parser.add_argument(flag, default=option.default, help=option.help)

    def handle(self, *args: Any, **options: Any) -> None:
        name, language = " ".join(options["name"].split()), profile(options["language"]).code
        project = site_project(options["project"])
        existing = project.corpora.filter(name=name).first()
        if existing and existing.language != language:
            raise InputError(f"{name} is a corpus of {existing.profile.name}; choose another name.")
        corpus = existing or catalogue.create_corpus(
            project, name, language, synthetic=options["synthetic"]
        )
        chosen = {each.name: options[each.name] for each in settings.describe(ImportSettings)}
        try:
            self.report(corpus, uploading.import_path(corpus, options["path"], settings=chosen))
        finally:
            if not existing and not corpus.recordings.exists():
                catalogue.delete_corpus(corpus)

    def report(self, corpus: Corpus, upload: Upload) -> None:
        upload.refresh_from_db()
        for note in upload.found.get("notes", ()):
            self.stdout.write(note)
        noted = list(upload.files.exclude(message=""))
        for file in noted:
            self.stdout.write(f"{file.path}: {file.outcome}. {file.message}")
        flagged = corpus.recordings.exclude(warnings=[]).values_list("name", "warnings")
        for name, warnings in flagged:
            self.stdout.write(f"{name}: {' '.join(warnings)}")
        for note, names in recordings.alignment_notes(corpus).items():
            more = f" and {len(names) - 3} more" if len(names) > 3 else ""
            self.stdout.write(f"{', '.join(names[:3])}{more}: {note}")
        failed = [file for file in noted if file.outcome == UploadFile.Outcome.FAILED]
        account = accounting.upload_account(upload)
        for line in _totals(account):
            self.stdout.write(line)
        if count := corpus.recordings.in_use().count():
            usable = corpus.recordings.usable().count()
            self.stdout.write(
                f"{corpus.name}: {usable} of {count} recordings are ready for models."
            )
        if failed:
            raise InputError(
                f"{len(failed)} of {upload.files.count()} files failed, the first being "
                f"{failed[0].path}: {failed[0].message}"
            )
        if not count:
            raise InputError("No audio was found; give a folder or zip that holds recordings.")
        if account.reasons and accounting.came_to_nothing(upload, account):
            commonest = max(account.reasons, key=lambda each: each.count)
            title, remedy = (
                text[0].lower() + text[1:] for text in (commonest.title, commonest.remedy)
            )
            raise InputError(
                f"No recording of this import is usable ({commonest.count:,} of "
                f"{account.total:,}: {title}); {remedy}"
            )


def _totals(account: accounting.Account) -> Iterator[str]:
    yield (
        f"This import: {account.usable:,} usable, {account.doubtful:,} doubtful, "
        f"{account.unusable:,} unusable."
    )
    for reason in account.reasons:
        names = ", ".join(case.name for case in reason.examples)
        more = ", ..." if reason.count > len(reason.examples) else ""
        yield f"  {reason.count:,} {reason.grade}: {reason.title} ({names}{more}). {reason.remedy}"
    if account.readings_in_words:
        yield f"  With {account.readings_in_words}."
    if unused := sum(len(group.paths) for group in account.files):
        yield f"  Files not used, each named above: {unused:,}."
    for each in account.columns:
        yield f"  Column “{each.column}” of {each.path} was not used. {each.message}"
