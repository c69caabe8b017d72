"""Tells which code page a text that is not Unicode was saved in."""

import codecs
import locale
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import islice
from math import log

#: For each code page, its name and the letters beyond ASCII of the languages that use it, commonest first.
_WESTERN: tuple[str, ...] = (
    "üäöß",
    "éèàêçôîâùûëïœ",
    "óíáéñúü",
    "ãçáéíóõêúâôà",
    "àèùòéì",
    "äåöé",
    "åøæé",
    "ëéïèö",
    "óòéàíèçúïü",
)
_WESTERN += ("ðáíþóæöúé",)  # Icelandic without its rare ý, which is how the commonest Turkish letter would read
_CENTRAL = ("íáéěýřžčšůúňťďó", "áíčýéžšúľťňôóäďĺŕ", "łęążóśćńź", "éáöóőüíúű", "čšžćđ", "ăîşţâ")
_CYRILLIC = ("оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё", "оаниівтерскулдмпязьбгчхйцжюшєїщфґ")
_PAGES = {
    "cp1252": ("Western European", _WESTERN),
    "cp1250": ("Central European", _CENTRAL),
    "cp1254": ("Turkish", ("ıüşçğöİâî",)),
    "cp1257": ("Baltic", ("ėšųįžąūčę", "āēīšūņļžķģč", "äõüöšž")),
    "cp1251": ("Cyrillic", _CYRILLIC),
    "cp1253": ("Greek", ("αοτιενρσηπκμλυςίόάέήδγωχθύφβώξζψϊΐϋ",)),
    "cp1255": ("Hebrew", ("יוהלמתארבשנעקדחםפכסגטצןזךףץ",)),
    "cp1256": ("Arabic", ("اليمونرتبةعدسفهكقأحجطصشإىخضزثذغئءظؤآپچگکژ",)),
    "cp874": ("Thai", ("านรอกเง่มยั้ลวดทีสติะปบคหแพขจใไชุืูำโ็ึ์ถผศซธณษญภฟฐ๊ฝฉๆฤฮ๋ฏฎฒฑฬฆฯ",)),
    "gb18030": ("Simplified Chinese", ()),
    "cp950": ("Traditional Chinese", ()),
    "cp932": ("Japanese", ()),
    "cp949": ("Korean", ()),
    "cp850": ("Western European, DOS", _WESTERN),
    "cp852": ("Central European, DOS", _CENTRAL),
    "cp866": ("Cyrillic, DOS", _CYRILLIC),
    "mac-roman": ("Western European, Macintosh", _WESTERN),
}
#: The two-byte codes of the everyday characters, and the chance of each. Their standards put them together.
_EVERYDAY = {
    "gb18030": (re.compile(rb"[\xb0-\xd7][\xa1-\xfe]|[\xa1\xa3][\xa1-\xbf]"), 1 / 1500),
    "cp950": (re.compile(rb"[\xa4-\xc5].|\xa1[\x40-\x7e]"), 1 / 2000),
    "cp932": (re.compile(rb"[\x82\x83\x88-\x98].|\x81[\x40-\x7e]"), 1 / 1500),
    "cp949": (re.compile(rb"[\xb0-\xc8][\xa1-\xfe]"), 1 / 700),
}
_SIGNS = frozenset("°µ€£§±×²³½¼–—‘’“”„«»…·•®©™ºª№Øø\xa0")
# The logarithm of how much likelier each is before the text is seen.
_PRIORS = {"cp1252": 2.0, "cp1257": -1.0, "cp850": -3.0, "cp852": -4.0, "cp866": -4.0, "mac-roman": -4.0}
_SYSTEM_PRIOR = 5.0
_STRANGE = log(1e-6)
_SAMPLE = 1 << 18
_WORD = re.compile(rb"[\x40-\xff]+")  # no second byte of a character is lower
_MOST_WORDS = 300


def likeliest(data: bytes, words: Iterable[str] = ()) -> str:
    """The code page in which most of the user's own `words` occur; among equals, the one that reads most naturally.

    That is the page with the greatest product of its prior, which favours the system's own, and the chance of the
    text under the letter frequencies of one of its languages.
    """
    start = next((found.start() for found in re.finditer(rb"[\x80-\xff]", data)), 0)
    lines = data[max(0, start - 100) : start + _SAMPLE]
    if len(data) > start + _SAMPLE:
        lines = lines.rstrip(bytes(range(0x40, 0x100)))  # the last word may be cut within a character
    sample = list(islice(dict.fromkeys(word for word in _WORD.findall(lines) if not word.isascii()), _MOST_WORDS))
    wanted = {_folded(word) for word in words if not word.isascii()}
    system = system_page()

    def merit(page: str) -> tuple[int, float]:
        try:
            decoded = [word.decode(page)[:100] for word in sample]
            text = _folded(lines.decode(page)) if wanted else ""
        except UnicodeDecodeError:
            return -1, 0.0
        prior = _SYSTEM_PRIOR if page == system else _PRIORS.get(page, 0.0)
        return sum(word in text for word in wanted), prior + _log_chance(page, decoded)

    return max(_PAGES, key=merit)


def described(page: str) -> str:
    """Such as "cp1250 (Central European)"."""
    return f"{page} ({_PAGES[page][0]})"


def system_page() -> str:
    """The code page in which this computer's programs save text, where it has one."""
    try:
        name = codecs.lookup(locale.getencoding()).name
    except LookupError:
        return ""
    return {"gbk": "gb18030", "gb2312": "gb18030"}.get(name, name)


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _log_chance(page: str, words: list[str]) -> float:
    """Under the language that suits the words best."""
    models: list[Callable[[str], float]] = [partial(_in_alphabet, letters) for letters in _PAGES[page][1]]
    models = models or [partial(_in_two_bytes, page)]
    return max(sum(map(model, words)) for model in models)


@cache
def _letter_chances(letters: str) -> dict[str, float]:
    """Logarithms that fall with the rank. Accented letters share a sixth of a Latin text."""
    weights = [1 / (rank + len(letters) / 6) for rank in range(len(letters))]
    share = 1 / 6 if _is_latin(letters) else 1.0
    return {letter: log(share * weight / sum(weights)) for letter, weight in zip(letters, weights, strict=True)}


def _is_latin(letters: str) -> bool:
    return letters[0] < "\u0250"


def _in_alphabet(letters: str, word: str) -> float:
    chances = _letter_chances(letters)
    total = 0.0
    for before, char, after in zip(f" {word}", word, f"{word[1:]} ", strict=False):
        known = chances.get(char, chances.get(char.lower()))
        if char.isascii():
            total += log(1 / 26) if char.isalpha() else log(1e-3)
        elif char in "õÕ" and "ã" in letters and after not in "eE":  # not Portuguese, but Hungarian ő
            total += _STRANGE
        elif known is not None:
            total += known
        elif char in _SIGNS and len(word) <= 2:  # as in £500 and °C
            total += log(0.02)
        elif char in _SIGNS and (char in "’\xa0–—" or not (before.isalpha() and after.isalpha())):
            total += log(1e-3)
        else:
            total += _STRANGE
        if before.islower() and char.isupper():
            total += log(0.01)
        elif char.isupper():
            total += log(0.5)
        if not _is_latin(letters) and before.isalpha() and char.isalpha() and before.isascii() != char.isascii():
            total += log(0.002)  # two scripts in one word
    return total


def _in_two_bytes(page: str, word: str) -> float:
    everyday, chance = _EVERYDAY[page]
    total = 0.0
    for before, char in zip(f" {word}", word, strict=False):
        if char.isascii():
            total += log(1 / 26)
        elif everyday.fullmatch(char.encode(page, "replace")):
            total += log(chance)
        else:
            total += _STRANGE
        if before != " " and before.isascii() != char.isascii():
            total += log(0.02)
    return total
