"""The PPR78 groups of a molecule."""

import re
from collections import Counter
from collections.abc import Mapping

from calib.core.errors import InputError
from calib.model.component import Component
from calib.model.frozen import FrozenDict
from calib.model.names import common_molecule
from calib.model.structure import CHAIN_GROUPS, split_smiles


def split(component: Component) -> Mapping[str, float]:
    """The count of each group: as given, or built in, or from the SMILES through rdkit."""
    if component.groups is not None:
        return component.groups
    key = component.CAS or component.name
    if groups := builtin_split(None if component.smiles else key, component.smiles):
        return groups
    try:
        if component.smiles is None:
            raise InputError("its structure is not known")
        return split_smiles(component.smiles)
    except InputError as reason:
        raise InputError(
            f'"{component.name}" has no PPR78 groups: {reason}. Give its groups, such as '
            f"groups = {{ CH3 = 2, CH2 = 5 }}{'' if component.smiles else ', or its smiles'}; "
            "give a kij for each of its pairs; or leave out its systems with "
            "skip_unsupported = true."
        ) from None


def builtin_split(name: str | None, smiles: str | None) -> Mapping[str, float] | None:
    """The groups of a common molecule or of any alkane, which need no rdkit."""
    if name and (molecule := common_molecule(name)):
        return molecule.groups
    return _split_alkane(smiles) if smiles else None


def _split_alkane(smiles: str) -> Mapping[str, float] | None:
    """An acyclic alkane's SMILES is a tree of carbons, whose groups follow from their bonds."""
    skeleton = re.sub(r"\[C@{1,2}H?\]", "C", smiles)
    if not re.fullmatch(r"C(?:C|\(C|\))*", skeleton):
        return None
    bonds: list[int] = []
    branches: list[int] = []
    previous = -1
    for symbol in skeleton:
        if symbol == "(":
            branches.append(previous)
        elif symbol == ")":
            if not branches:
                return None
            previous = branches.pop()
        else:
            if bonds:
                bonds[previous] += 1
            bonds.append(1 if bonds else 0)
            previous = len(bonds) - 1
    if branches or max(bonds) > 4:
        return None
    if len(bonds) <= 2:
        return FrozenDict({"CH4" if len(bonds) == 1 else "C2H6": 1.0})
    counts = Counter(bonds)
    return FrozenDict({CHAIN_GROUPS[4 - n]: float(counts[n]) for n in sorted(counts)})
