"""XML as a stream of ElementTree's elements."""

from collections.abc import Collection, Iterable, Iterator
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from xml.parsers import expat


def elements_in(
    pieces: Iterable[str] | Iterable[bytes], tags: Collection[str]
) -> Iterator[Element]:
    """Yield each element with one of these tags as it ends, and empty it afterwards.

    Tags come without their prefixes. ElementTree's own parser is passed by, because it refuses a
    prefix that was never declared, as many KML files have, and because it expands entities.
    """
    builder = TreeBuilder()
    ended: list[Element] = []

    def end(tag: str) -> None:
        element = builder.end(tag)
        if ":" in tag:
            tag = element.tag = tag.rpartition(":")[2]
        if tag in tags:
            ended.append(element)

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = _refuse_entity
    try:
        for piece in pieces:
            parser.Parse(piece, False)
            yield from _emptied(ended)
        parser.Parse(b"", True)
        yield from _emptied(ended)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        raise ValueError(
            f"line {error.lineno} is not valid XML ({reason}); export it again"
        ) from None


def _emptied(elements: list[Element]) -> Iterator[Element]:
    for element in elements:
        yield element
        element.clear()
    elements.clear()


def _refuse_entity(*declaration: object) -> None:
    raise ValueError("it declares XML entities, which are not read; export it again")


def rows_in(blocks: Iterable[bytes]) -> Iterator[Element]:
    """Yield each row of a worksheet once it has ended, with the namespace in its tags.

    A sheet has a great many elements. So ElementTree's own parser builds them with no call to
    Python, and the finished rows are taken from its growing tree after each block.
    """
    builder = TreeBuilder()
    document = builder.start("document", {})  # The builder shows no root of its own until the end.
    parser = XMLParser(target=builder)
    try:
        for block in blocks:
            if b"<!ENTITY" in block:
                _refuse_entity()
            parser.feed(block)
            for rows in document.findall("*/{*}sheetData"):
                yield from rows[:-1]  # The last may go on in the next block.
                del rows[:-1]
        parser.close()
    except ParseError as error:
        raise ValueError(f"a sheet is not valid XML ({error}); export it again") from None
    for rows in document.findall("*/{*}sheetData"):
        yield from rows
