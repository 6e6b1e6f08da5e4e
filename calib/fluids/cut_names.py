"""What the name of a row in a laboratory's analysis stands for."""

import re
from statistics import fmean
from typing import Literal, NamedTuple

from calib.fluids.splitting import cut_molar_mass
from calib.model.names import common_molecule, folded, normal_alkane

FIRST_CUT = 7  # lighter carbon numbers stay components of their own

Family = Literal["cut", "plus", "paraffin", "naphthene", "aromatic"]


class Label(NamedTuple):
    family: Family
    carbons: int  # the cut that it is reported with; the lowest, for a range or a plus fraction
    molar_mass: float | None = None  # known for a compound, typical for a cut
    gravity: float | None = None

    @property
    def is_compound(self) -> bool:
        return self.family not in ("cut", "plus")

    @property
    def is_single_cut(self) -> bool:
        return self.family == "cut" and self.molar_mass == cut_molar_mass(self.carbons)


# Laboratories list these beside the cuts; each boils above n-hexane.
_COMPOUNDS = {
    r"m(e|ethyl)?c(yclo)?(pentanes?|p|c5)": Label("naphthene", 7, 0.08416, 0.754),
    r"c(yclo)?hexane|cyc6|cycloc6": Label("naphthene", 7, 0.08416, 0.783),
    r"(di|e)(me|m?ethyl|thyl)?c(yclo)?pentanes?": Label("naphthene", 7, 0.09819, 0.758),
    r"m(e|ethyl)?c(yclo)?(hexane|h|c6)": Label("naphthene", 8, 0.09819, 0.774),
    r"(di|e)(me|m?ethyl|thyl)?c(yclo)?hexanes?": Label("naphthene", 9, 0.11221, 0.785),
    r"benzene": Label("aromatic", 7, 0.07811, 0.883),
    r"toluene": Label("aromatic", 8, 0.09214, 0.874),
    r"o(rtho)?xylene": Label("aromatic", 9, 0.10617, 0.885),
    r"(e(thyl)?benzene|eb|xylenes?|meta|para|and|[mpo])*(e(thyl)?benzene|xylenes?)": Label(
        "aromatic", 9, 0.10617, 0.870
    ),
    r"c2benzenes?|c8aromatics": Label("aromatic", 9, 0.10617, 0.870),
    r"(trime(thyl)?|c3|(n|iso|i)?propyl)benzenes?|tmb|c9aromatics": Label(
        "aromatic", 10, 0.12019, 0.878
    ),
}
_ALKANES = {normal_alkane(f"C{n}") or "": n for n in range(1, 70)} | {"icosane": 20}
_PLUS = re.compile(r"(.+?)(\+|plus|andheavier|&heavier|p)(fraction)?")
_RANGE = re.compile(r"c?(\d{1,2}) ?(?:-|to|\+|/) ?c?(\d{1,2})")
_NUMBERED = re.compile(r"(n|i|iso)?(?:c|scn)0?(\d{1,3})s?")


def label(name: str) -> Label | None:
    """None for a name that is neither a cut, a plus fraction nor a heavy compound known here."""
    return _single(_said_once(name)) or _combined(name)


def _said_once(name: str) -> str:
    """Laboratories write "C7 Heptanes", "Hexanes (C6)" and "Pseudo C7"."""
    name = re.sub(r"(?<=\S)\s*\(.*\)$|^pseudo[ -]*(?=c\d)", "", name.strip(), flags=re.IGNORECASE)
    first, _, rest = name.partition(" ")
    for number, word in ((first, rest), (name.rpartition(" ")[2], name.rpartition(" ")[0])):
        digits = re.fullmatch(r"[in]?c(\d+)\+?", number.casefold())
        stem = re.sub(r"\+|plus|,", "", folded(word))
        if digits and stem.isalpha() and _carbons(stem) == int(digits[1]):
            return number if number.endswith("+") else word.rstrip(",")
    return name


def _combined(name: str) -> Label | None:
    """A peak that holds several heavy compounds or cuts, taken in equal parts."""
    found = [_single(part) for part in re.split(r"[+/&]| and ", name)]
    parts = [part for part in found if part and part.molar_mass]
    if len(parts) < max(len(found), 2):
        return None
    gravities = [part.gravity for part in parts if part.gravity]
    return Label(
        parts[0].family if len({part.family for part in parts}) == 1 else "cut",
        min(part.carbons for part in parts),
        fmean(part.molar_mass or 0.0 for part in parts),
        fmean(gravities) if len(gravities) == len(parts) else None,
    )


def _single(name: str) -> Label | None:
    key = folded(name)
    if (plus := _PLUS.fullmatch(key)) and (carbons := _carbons(plus[1])):
        return Label("plus", carbons)
    span = _RANGE.fullmatch(name.strip().casefold().replace("\N{EN DASH}", "-"))
    if span and FIRST_CUT <= int(span[1]) < int(span[2]):
        return Label("cut", int(span[1]), cut_molar_mass((int(span[1]) + int(span[2])) / 2))
    if (carbons := _carbons(key)) and carbons >= FIRST_CUT:
        if key.startswith(("c", "scn")) or key.endswith("s"):
            return Label("cut", carbons, cut_molar_mass(carbons))
        return Label("paraffin", carbons, 0.014027 * carbons + 0.002016)
    letters = re.sub(r"^[\d,]+|[^a-z\d]", "", key)
    return next((found for text, found in _COMPOUNDS.items() if re.fullmatch(text, letters)), None)


def _carbons(key: str) -> int | None:
    if numbered := _NUMBERED.fullmatch(key):
        return int(numbered[2])
    word = key.removesuffix("s")
    return _ALKANES.get(word) or _ALKANES.get(re.sub(r"^(n|iso|i)", "", word))


def light_name(name: str) -> str:
    """The compound that stands for a light group of isomers: "Hexanes" is C6."""
    plain = _said_once(name)
    key = folded(plain)
    if key.endswith("s") and key[:-1] in _ALKANES:
        return f"C{_ALKANES[key[:-1]]}"
    isomers = re.fullmatch(r"[in]c(\d)[+/&][in]c\1", key)
    if isomers:
        return f"C{isomers[1]}"
    return plain if _carbons(key) or common_molecule(plain) else name
