"""The standard name of an ECG lead, however a device spells it."""

import re
import unicodedata

LIMB_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF")
CHEST_LEADS = ("V1", "V2", "V3", "V4", "V5", "V6")
FRANK_LEADS = ("X", "Y", "Z")

_SPELLINGS = {
    **{lead.lower(): lead for lead in LIMB_LEADS + CHEST_LEADS + FRANK_LEADS},
    **{f"v{lead.lower()}": lead for lead in FRANK_LEADS},
    **dict.fromkeys(("mli", "di", "d1", "lara"), "I"),
    **dict.fromkeys(("mlii", "ml2", "dii", "d2", "llra"), "II"),
    **dict.fromkeys(("mliii", "diii", "d3", "llla"), "III"),
}
_PACKAGING = re.compile(
    r"\(.*?\)|\[.*?\]|mdc|e[ck]g|leads?|ableitung|derivation|derivacion|derivazione|derivacao|afleiding"
    r"|avledning|frank|\b(?:[muμ]v|cal|raw|\d\dbit)\b"
)


def standard_name(name: str) -> str | None:
    """ "I", "II", "III", "aVR", "aVL", "aVF", "V1" … "V6", "X", "Y" or "Z"; None for any other name.

    Modified limb leads ("MLII") and electrode pairs ("ECG LL-RA") count as the lead they stand for.
    Numbered channels ("ECG1") and an unplaced chest lead ("V") do not say which lead they are.
    """
    text = unicodedata.normalize("NFKD", name).casefold().replace("_", " ")
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    bracketed = re.findall(r"e[ck]g\s*[(\[](.*?)[)\]]", text)
    for candidate in (text, *bracketed):
        if lead := _SPELLINGS.get(re.sub(r"\W", "", _PACKAGING.sub(" ", candidate))):
            return lead
    return None
