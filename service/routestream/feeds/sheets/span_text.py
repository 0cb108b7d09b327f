"""Splits a cell that holds whole windows, in figures or in words, into their ends."""

import re

_WORDS = {
    word: ends
    for words, ends in [
        ("am, a.m., morning, mornings, vormittag, vormittags, matin", ("00:00", "12:00")),
        ("pm, p.m.", ("12:00", "24:00")),
        ("afternoon, afternoons, nachmittag, nachmittags", ("12:00", "18:00")),
        ("evening, evenings, abend, abends", ("17:00", "22:00")),
        ("lunch, lunchtime, mittags", ("12:00", "14:00")),
        ("business hours, office hours, working hours", ("09:00", "17:00")),
        ("eod, end of day, end of the day", ("00:00", "24:00")),
        ("cob, close of business", ("00:00", "17:00")),
    ]
    for word in words.split(", ")
}
_ANY_TIME = re.compile(
    r"any ?time|any|all[- ]?day|flex(?:ible)?|open|none|no preference|whenever|asap|a\.s\.a\.p\.?|"
    r"as soon as possible|tb[acd]|24 ?(?:h|hrs?|hours|/7)|am ?(?:/|or) ?pm|ganztags|egal"
)
_BETWEEN_AND = re.compile(r"(?:between|zwischen) (.+?) (?:and|und|&) ")
_BETWEEN_SPANS = re.compile(
    r" ?[;|&] ?| (?:and|or|und|oder|/|\+) |(?<=:\d\d) ?[,/] ?|(?<=[ap]m) ?[,/] ?|(?<=-\d\d), "
    r"|(?:(?<=-\d)|(?<=-\d\d))[,/] ?(?=\d\d?(?::\d\d)?-)"
)
_TO = r"(?:-+|~|->|to|until|till?|'til|through|thru|bis|à)"
_BETWEEN_ENDS = re.compile(rf" {_TO} ")
_TIME = r"(?:\d[\d:.h]*(?: ?(?:[ap]\.?m?\.?|uhr|hrs|noon))?|noon|midday|midnight)"
_TIGHT = re.compile(rf"((?:.* )?{_TIME}) ?{_TO} ?({_TIME})")
_FROM = re.compile(r"^(?:from|von|de) ")
_ONLY_START = re.compile(
    r"(?:after|from|ab|nach|not before|no earlier than|earliest|post-?|>=?) ?(.+)"
    r"|(.+?) ?(?:onwards?|\+|-)"
)
_ONLY_END = re.compile(
    r"(?:before|by|until|till?|bis|vor|up to|not? later than|not after|latest|pre-?|<=?) ?(.+)"
    r"|(.+?) (?:at the )?latest"
)
_AT = re.compile(r"^(?:at|um|@) ?")


def span_in_words(text: str) -> tuple[str, str] | None:
    """Return the ends that a word such as "morning" stands for. Both are empty for any time."""
    text = text.removeprefix("in the ").removesuffix(" only").removesuffix(" delivery")
    return ("", "") if _ANY_TIME.fullmatch(text) else _WORDS.get(text)


def split_spans(text: str) -> list[tuple[str, str]]:
    """Return the start and end of each span in text such as "9-12; after 15:00".

    An open side is empty. A single time is returned as both sides.
    """
    if ends := span_in_words(text):
        return [ends]
    spans = _BETWEEN_SPANS.split(_BETWEEN_AND.sub(r"\1 to ", text))
    return [_ends(span) for span in spans if span]


def _ends(span: str) -> tuple[str, str]:
    if ends := span_in_words(span):
        return ends
    both = _FROM.sub("", span)
    if not span.startswith("up to "):
        if len(parts := _BETWEEN_ENDS.split(both)) == 2:
            return _with_half(*parts)
        if not span.startswith(("pre", "post")) and (found := _TIGHT.fullmatch(both)):
            return _with_half(found[1], found[2])
    if found := _ONLY_START.fullmatch(span):
        return found[1] or found[2], ""
    if found := _ONLY_END.fullmatch(span):
        return "", found[1] or found[2]
    return _AT.sub("", span), _AT.sub("", span)


def _with_half(start: str, end: str) -> tuple[str, str]:
    """Carry an end's am or pm over: "2-4pm" starts at 2pm, but "9-4pm" at 9am."""
    if start == end and start.isdigit() and 0 < int(start) < 12:
        return f"{start}am", f"{end}pm"  # as in "8-8"
    first = re.fullmatch(r"(?:.* )?([1-9]|1[01])(?:[:.]\d\d)?", start)
    last = re.fullmatch(r"(\d\d?)(?:[:.]\d\d)? ?([ap])\.? ?m?\.?", end)
    if not first or not last:
        return start, end
    if last[1] == "12" and last[2] == "a":
        return f"{start}am", end[: last.start(2)].strip()  # "9-12am" is how people write noon
    in_order = int(first[1]) <= int(last[1]) % 12
    return start + ("pm" if in_order == (last[2] == "p") else "am"), end
