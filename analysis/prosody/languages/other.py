"""Any other language, with the user's own tone labels."""

from analysis.prosody.languages.base import Profile

PROFILE = Profile("other", "Other", "und")
