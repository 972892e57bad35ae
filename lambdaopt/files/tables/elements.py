"""XML as a stream of ElementTree's elements."""

from collections.abc import Collection, Iterable, Iterator
from typing import cast
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLPullParser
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
    """Yield each row of a worksheet as it ends, with the namespace in its tags, and empty it.

    A sheet has a great many elements, and ElementTree's own parser is twice as quick.
    """
    parser: XMLPullParser[Element] = XMLPullParser(["end"])
    try:
        for block in blocks:
            if b"<!ENTITY" in block:
                _refuse_entity()
            parser.feed(block)
            ended = cast(Iterator[tuple[str, Element]], parser.read_events())
            found = [each for _, each in ended if each.tag.endswith("}row") or each.tag == "row"]
            yield from _emptied(found)
        parser.close()
    except ParseError as error:
        raise ValueError(f"a sheet is not valid XML ({error}); export it again") from None
