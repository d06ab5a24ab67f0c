"""A string, written in the notation that ``--as`` or the input chose."""

from dunary._bits.digits import BINARY, HEXADECIMAL

_DECIMAL_LIMIT = 1 << 19  # bits; writing decimal takes quadratic time


def _text(data: bytes) -> str:
    """Control characters are refused, as a terminal would obey them."""
    try:
        text = data.decode()
    except UnicodeDecodeError:
        raise ValueError("the answer is not UTF-8 text; use --as hex or --as bits") from None
    for character in text:
        is_control = character < " " or "\x7f" <= character < "\xa0"
        if is_control and character not in "\t\r\n":
            raise ValueError(f"the answer holds the control character {character!r}; use --as hex")
    return text


def written(number: int, width: int, notation: str) -> str:
    if notation == "int":
        return str(number) if number.bit_length() <= _DECIMAL_LIMIT else hex(number)
    if notation == "bits":
        return BINARY.format(number, width)
    unit = 8 if notation == "text" else HEXADECIMAL.digit_bits
    if width % unit:
        raise ValueError(f"--as {notation} needs a multiple of {unit} bits, not {width:,}")
    if notation == "text":
        return _text(number.to_bytes(width // 8))
    return HEXADECIMAL.format(number, width)


def rewritten(bits: str, notation: str | None) -> str:
    return written(int(bits, 2), len(bits), notation) if bits and notation else bits
