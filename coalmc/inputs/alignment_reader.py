"""Read an alignment from a file of any format, told by its content, or from a Python object."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from coalmc.errors import InputError, Notice
from coalmc.inputs import limits
from coalmc.inputs.alignment import LETTERS, Alignment
from coalmc.inputs.alignment_checks import build_alignment
from coalmc.inputs.decoding import Document, PathLike, read_document
from coalmc.inputs.formats.clustal import parse_clustal
from coalmc.inputs.formats.fasta import parse_fasta
from coalmc.inputs.formats.nexus import parse_nexus
from coalmc.inputs.formats.phylip import HEADER, parse_phylip
from coalmc.inputs.formats.records import COMMENT_MARKS, Record, squeezed
from coalmc.inputs.messages import quoted

if TYPE_CHECKING:
    from Bio.Align import Alignment as PairedAlignment
    from Bio.Align import MultipleSeqAlignment
    from dendropy import DnaCharacterMatrix

AlignmentLike: TypeAlias = Union[
    PathLike, Mapping[str, str], Alignment, "MultipleSeqAlignment", "PairedAlignment", "DnaCharacterMatrix"
]

_FORMATS = {
    "FASTA": re.compile(">"),
    "NEXUS": re.compile("#nexus", re.IGNORECASE),
    "Clustal": re.compile("CLUSTAL|MUSCLE|PROBCONS|MSAPROBS|Kalign"),
    "PHYLIP": HEADER,
}
_OTHER_FORMATS = {
    "##fileformat=VCF|#CHROM": "a VCF file of variants. Make a sequence for each sample, as `bcftools consensus` does",
    r"@(HD|SQ)\t": "a SAM file of reads. Make a consensus sequence for each sample, and align those",
    "@": "a FASTQ file of reads. Make a consensus sequence for each sample, and align those",
    "LOCUS ": "a GenBank file. Save its sequences as FASTA, and align them",
    "# STOCKHOLM": "a Stockholm file. Save it as FASTA",
    "#(?i:mega)": "a MEGA file. Export it as FASTA",
    r"\(": "a tree. Give the alignment's file here",
    "<": "an XML or HTML file. Give the alignment itself, as FASTA",
}
_IF_DATES = "If it holds the dates, give it with --dates."


def read_alignment(source: AlignmentLike) -> Alignment:
    if isinstance(source, Alignment):
        return source
    if not isinstance(source, str | os.PathLike):
        return build_alignment("alignment", _records_of_object(source))
    try:
        return parse_alignment(read_document(source, limits.FILE_BYTES))
    except MemoryError:
        raise InputError(
            f"{quoted(os.fspath(source))} does not fit in memory: reading needs 2 to 5 times its uncompressed size. "
            "Use fewer sequences, or a machine with more memory."
        ) from None


def parse_alignment(document: Document) -> Alignment:
    kind = _format(document)
    records: Iterable[Record]
    notices: tuple[Notice, ...] = ()
    if kind == "NEXUS":
        records, notices = parse_nexus(document)
    else:
        records = {"FASTA": parse_fasta, "Clustal": parse_clustal, "PHYLIP": parse_phylip}[kind](document)
    return replace(
        build_alignment(document.name, records),
        sha256=document.sha256,
        format=f"{kind} in {document.compression}" if document.compression else kind,
        encoding=document.encoding,
        notices=document.notices + notices,
    )


def _format(document: Document) -> str:
    if document.is_workbook:
        raise InputError(f"{document.name} is an Excel workbook, not an alignment. {_IF_DATES}")
    for number, line in document.content():
        text = line.lstrip()
        for kind, start in _FORMATS.items():
            if start.match(text):
                return kind
        for other, advice in _OTHER_FORMATS.items():
            if re.match(other, text):
                raise InputError(f"{document.name} is {advice}.")
        if not text.startswith(COMMENT_MARKS):
            raise InputError(
                f"{document.name}, line {number}: {quoted(text[:40])} is not the start of a FASTA, PHYLIP, NEXUS "
                f"or Clustal alignment. In FASTA, each name follows a '>'. Is this the right file? {_IF_DATES}"
            )
    raise InputError(f"{document.name} is empty. Give an alignment of at least two sequences.")


def _records_of_object(source: Any) -> Iterable[Record]:
    """Objects are known by what they offer, so that neither library has to be imported."""
    if hasattr(source, "taxon_namespace") and hasattr(source, "items"):
        return (Record(str(taxon.label), "".join(map(_dendropy_letter, row))) for taxon, row in source.items())
    if hasattr(source, "get_alignment_length"):
        return (Record(_biopython_name(record), str(record.seq)) for record in source)
    if hasattr(source, "coordinates") and all(hasattr(record, "id") for record in source.sequences):
        return (Record(_biopython_name(record), row) for record, row in zip(source.sequences, source))
    if hasattr(source, "items"):
        return (Record(str(name), squeezed(str(getattr(row, "seq", row)))) for name, row in source.items())
    raise InputError(
        f"An alignment can't be made from a {type(source).__name__}. "
        "Give a path, a Biopython alignment, a DendroPy matrix, or a mapping of names to strings."
    )


def _biopython_name(record: Any) -> str:
    """Biopython keeps the first word of a FASTA header as `id`, and the whole of it as `description`."""
    return str(record.description if record.description.split()[:1] == [record.id] else record.id)


def _dendropy_letter(state: Any) -> str:
    """A set of states, such as NEXUS's {AG}, has no symbol of its own."""
    if getattr(state, "symbol", "") is not None:
        return str(state)
    bases = {symbol.replace("U", "T") for symbol in state.fundamental_symbols}
    return LETTERS[sum(map(LETTERS.index, bases))] if bases <= set("ACGT") else "?"
