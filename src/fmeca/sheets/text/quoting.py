"""Mend the quotes of delimited text, so that a strict parser reads what was meant."""

import re


def mend_quotes(data: bytes, separator: bytes) -> tuple[bytes, list[int]]:
    """The text with each field that has a stray quote quoted properly, its quotes kept as text.

    Also the offsets, in the result, of the fields that open a quote and do not close it.
    """
    if b'"' not in data:
        return data, []
    mark = re.escape(separator)
    sound = re.compile(rb'[^"]*+(?:(?<![^%b\n])(?:"[^"]*+")++(?![^%b\r\n])[^"]*+)*+' % (mark, mark))
    padded = re.compile(rb' *+((?:"[^"]*+")++) *+(?![^%b\r\n])' % mark)
    # As in Excel, a separator within the opening quotes of `"Big, heavy" pipe` does not end the field.
    literal = re.compile(rb'("[^"\n]*+")?[^%b\r\n]*+' % mark)
    mended, unclosed, done = bytearray(), [], 0
    while (quote := _end(sound, data, done)) < len(data):
        before = data[done:quote]
        start = done + max(before.rfind(separator), before.rfind(b"\n")) + 1
        mended += data[done:start]
        if (field := padded.match(data, start)) and (start == quote or b"\n" not in field[1]):
            mended += field[1]
            done = field.end()
            continue
        done = _end(literal, data, start)
        text = data[start:done]
        if start == quote and text.count(b'"') % 2:
            unclosed.append(len(mended))
        mended += b'"%b"' % text.replace(b'"', b'""')
    return (bytes(mended) + data[done:], unclosed) if done else (data, [])


def _end(pattern: re.Pattern[bytes], data: bytes, start: int) -> int:
    match = pattern.match(data, start)
    return match.end() if match else start
