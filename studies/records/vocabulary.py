"""What the usual headers of maintenance systems and SCADA exports mean, in any word order or case style."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..units import USAGE
from .words import UNITS, heading, tokens

#: Each idea that a header may hold, and its words as `tokens` gives them.
_WORDS = {
    "": "of the in at is was since actual act total again utc local gmt as per by de du des der am um flag indicator "
    "t value bound limit hh mm ss dd yyyy yy hhmm",
    "date": "date datetime timestamp dt ts stamp datum zeitpunkt fecha data when",
    "time": "time times zeit uhrzeit heure hora tijd",
    "unit": " ".join([*UNITS, *USAGE, "kilometres", "kilometers", "distance"]),
    "start": "start started starting begin began beginning onset beginn anfang debut inicio inizio",
    "end": "end ended ending finish finished ende fin fine einde",
    "from": "from von",
    "to": "to until till bis",
    "on": "on",
    "off": "off out",
    "up": "up online back",
    "down": "down offline",
    "stop": "stop stopped shutdown",
    "reported": "reported report occurred occurrence raised opened open detected created creation logged activated",
    "restored": "restored restore restoration repaired cleared clear resolved closed close completed completion fixed "
    "restart restarted resumed returned return recovered recovery reset deactivated rts",
    "failure": "failure failures fail failed fault malfunction malfunct malf breakdown trip tripped broken defect "
    "ausfall storung storungs panne falla averia",
    "event": "event outage alarm incident stoppage interruption notification",
    "work": "work order wo job maintenance maint activity",
    "repair": "repair reparatur",
    "downtime": "downtime ttr mttr stillstand stillstands ausfallzeit lost",
    "duration": "duration length elapsed dur dauer duree duracion",
    "running": "running run operating operated operation operational op service engine usage use betriebs lauf",
    "age": "age life lifetime lifespan ttf tbf tsn tso mileage uptime survival alter lebensdauer laufzeit наработка",
    "between": "between",
    "meter": "meter odometer odo cumulative cumul cum accumulated counter smr smu zahler zahlerstand compteur",
    "reading": "reading",
    "asset": "asset equipment equip eqpt eq machine node server tag pump component item device turbine wtg vehicle "
    "truck motor compressor generator functional floc host inverter equnr "
    "mill crusher conveyor boiler transformer crane maschine anlage equipement equipo maquina",
    "piece": "serial sn bearing system",  # these may be the asset, or only what was mended in it
    "one": "unit",
    "many": "units items parts bearings pumps",
    "id": "id name ref key",
    "code": "code",
    "number": "no nr num number",
    "location": "location loc site plant line station building position source standort werk",
    "status": "status state outcome result disposition zustand etat estado",
    "censored": "censored censor censoring cens suspended suspension zensiert survived",
    "planned": "planned plan scheduled sched preventive preventative pm geplant preventif preventivo",
    "unplanned": "unplanned unscheduled corrective forced ungeplant",
    "type": "type kind category cat typ art tipo",
    "mode": "mode cause mechanism root ursache causa",
    "reason": "reason grund motif motivo",  # for a stop or a removal, which need not be a failure
    "class": "class family group model",
    "count": "count quantity qty frequency freq occurrences pcs pieces anzahl menge stuck cantidad quantite pocet",
    "weight": "n weight weights",  # these may be counts, or a speed and a mass
    "entry": "entry truncation truncated",
    "lower": "after lower left low lo",
    "upper": "before upper right high hi",
    "interval": "interval",
    "last": "last",
    "good": "good seen working ok",
    "found": "found",
    "installed": "installed install installation fitted fitting commissioned commissioning mounted einbau eingebaut",
    "removed": "removed removal taken retired decommissioned dismounted scrapped ausbau ausgebaut",
    "stage": "stage condition grade finding",
    "renewed": "renewed renewal replaced replacement",
    "visit": "visit inspection inspected",
    # The rest name no role.
    "intended": "target due shift warranty required basic estimated expected next",
    "exclusion": "exclude excluded include included valid invalid ignore duplicate cancelled",
    "remark": "remark remarks comment comments note notes description desc text details action remedy solution "
    "bemerkung kommentar",
    "context": "area crew team operator technician user priority severity level manufacturer make maker "
    "supplier vendor cost costs price currency department region country batch lot side weekday part brand oem "
    "material size diameter mechanic engineer inspector supervisor author owner person contractor customer client "
    "trade craft critical criticality spare spares lubricant fluid medium temperature "
    "temp load speed rpm pressure voltage power stress flow humidity kg kw city room floor zone project labour labor "
    "production updated modified quarter season hersteller lieferant kosten techniker fabricant fabricante",
}
_IDEAS = {word: idea for idea, words in reversed(_WORDS.items()) for word in words.split()}
_SHORT_PARTS = {"at", "on", "to", "of", "in", "is", "id", "no", "up", "dt", "ts"}  # that run-together words may hold
_YES_OR_NO = re.compile(r"\b(y|yes) ?/ ?(n|no)\b", re.IGNORECASE)
UNKNOWN = "?"
_WEAR = "wear worn thickness wall depth crack corrosion erosion degradation loss clearance tread reading measurement "
_WEAR += "measured vibration play backlash elongation "
_WEAR += "verschleiss dicke wanddicke wandstarke messwert usure epaisseur desgaste espesor"

#: What a column's cells are. A `CLOCK` is a time of day, or a duration that looks like one.
DATES, CLOCKS, NUMBERS, WORDS, EMPTY = "dates", "clocks", "numbers", "words", "empty"
_MOMENT = (DATES, CLOCKS, NUMBERS, EMPTY)
_AMOUNT = (NUMBERS, CLOCKS, EMPTY)
_CALENDAR = (DATES, CLOCKS)
_NAMES = (WORDS, NUMBERS, EMPTY)


class _Rule(NamedTuple):
    """A header plays `role` if it has one of the sets of ideas in `needs`, and no others but those it `allows`."""

    role: str
    needs: str
    allows: str
    contents: tuple[str, ...]
    #: Where several columns could play a role, the lowest rank does.
    rank: int = 0


_WHEN = "date time unit on "
_OUTAGE = _WHEN + "event failure down downtime work stop asset"
_RULES = (
    _Rule(
        "time", "age | time | unit | running", "age time unit running failure to removed between asset piece", _AMOUNT
    ),
    _Rule("meter", "meter | unit reading", "meter reading unit running time age failure asset", _AMOUNT),
    _Rule("duration", "downtime | duration", _OUTAGE + " duration repair", _AMOUNT),
    _Rule("duration", "down time | down unit | repair time | repair unit", _OUTAGE + " repair to", _AMOUNT),
    _Rule("duration", "event unit | stop unit | event time unit", "time", _AMOUNT, 1),
    _Rule("entry", "entry | age start | age installed", "age time unit lower running", _AMOUNT),
    _Rule("after", "lower | last good | last visit | interval start", "age time unit failure interval good", _AMOUNT),
    _Rule("before", "upper | found failure | interval end", "age time unit failure interval", _AMOUNT),
    _Rule("count", "count | number many | number status", "count number many status", (NUMBERS,)),
    _Rule("start", "start | from", _OUTAGE, _MOMENT),
    _Rule("start", "down | failure date", "date on event asset", _MOMENT, 1),
    _Rule("start", "down | failure | event", _OUTAGE, _CALENDAR, 1),
    _Rule("start", "on time | on date | on event | off running", "date time event", _MOMENT, 1),
    _Rule("start", "reported", _OUTAGE, _CALENDAR, 2),
    _Rule("start", "stop", _OUTAGE, _CALENDAR, 3),
    _Rule("start", "start repair", _OUTAGE, _MOMENT, 4),
    _Rule("end", "to | up", _WHEN + "event down downtime asset", _MOMENT),
    _Rule("end", "end | restored", _OUTAGE + " to running up", _MOMENT),
    _Rule("end", "off time | off date | off event | up running", "date time event", _MOMENT, 1),
    _Rule("end", "stop", _OUTAGE, _MOMENT, 2),
    _Rule("end", "end repair | repair date", _OUTAGE, _MOMENT, 3),
    _Rule("installed", "installed", _WHEN + "asset piece running", (DATES, CLOCKS)),
    _Rule("installed", "running date | running start", _WHEN, (DATES,), 1),
    _Rule("removed", "removed | renewed", _WHEN + "asset piece running off", (DATES, CLOCKS, EMPTY)),
    _Rule("date", "date | visit", "date time on unit", _MOMENT),
    _Rule("date", "time | unit", "time", _CALENDAR),
    _Rule("failed", "failure | censored | unplanned", "failure event status type code stop", _NAMES),
    _Rule("failed", "status | event", "event asset code", _NAMES, 1),
    _Rule("planned", "planned", "event work stop down downtime", _NAMES),
    _Rule("asset", "asset | one", "asset one piece id code number location", _NAMES),
    _Rule("asset", "piece", "id code number", _NAMES, 1),
    _Rule("asset", "id", "", _NAMES, 2),
    _Rule("stage", "stage", "found asset", _NAMES),
    _Rule("renewed", "renewed", "", _NAMES),
    _Rule("mode", "mode | failure reason", "failure code event", _NAMES),
    _Rule("mode", "failure", "type class code", _NAMES, 1),
    _Rule("class", "class | asset type | one type | piece type", "asset one piece type id code", _NAMES),
)


@lru_cache(maxsize=4096)
def ideas(header: str) -> frozenset[str]:
    """The ideas in a header, with UNKNOWN for any other word."""
    if heading(header) in ("fs", "sf", "fors", "statefors"):
        return frozenset(["status"])
    words = [part for word in tokens(_YES_OR_NO.sub(" ", header[:200])) for part in _parts(word) or [word]]
    found = {_IDEAS.get(word, UNKNOWN) for word in words} - {""}
    if words[1:][-1:] == ["by"] and found.isdisjoint(["failure", "stop"]):  # "Scheduled by" names a person
        found.add("context")
    if words == ["failed", "at"]:
        found.add("date")
    if len(heading(header)) == 1 and "unit" in found:
        return frozenset([UNKNOWN])  # a lone s or d is as likely a start or a date
    return frozenset(found)


def names_wear(header: str) -> bool:
    """Whether a header names a measurement of wear. "Hours reading" does not."""
    return not {*_WEAR.split()}.isdisjoint(tokens(header)) and not roles_for(header)


def roles_for(header: str, content: str | None = None) -> dict[str, int]:
    """The roles that a column with this header may play, each with its rank. `content` is None if it is not known."""
    held = ideas(header)
    ranks: dict[str, int] = {}
    for rule in _RULES:
        if content is None or content in rule.contents:
            for needed in _alternatives(rule.needs):
                if needed <= held <= needed | {*rule.allows.split()}:
                    ranks.setdefault(rule.role, rule.rank)
    return ranks


@lru_cache(maxsize=256)
def _alternatives(needs: str) -> list[frozenset[str]]:
    return [frozenset(words.split()) for words in needs.split("|")]


@lru_cache(maxsize=4096)
def _parts(word: str) -> tuple[str, ...]:
    """The known words that make up one like "starttime", the longest first; none if it is not so made."""
    if word in _IDEAS:
        return (word,)
    for cut in range(min(len(word), 40) - 2, 1, -1):
        head = word[:cut]
        if head not in _IDEAS or (cut == 2 and head not in _SHORT_PARTS):
            continue
        rest = _parts(word[cut:])
        if rest and (len(rest[-1]) > 2 or rest[-1] in _SHORT_PARTS or _IDEAS[rest[-1]] == "unit"):
            return head, *rest
    return ()
