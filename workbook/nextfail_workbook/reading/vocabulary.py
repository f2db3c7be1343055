"""The usual names of columns and states. To teach the reader a new one, add it here."""

import re
import unicodedata

from .grid import Cell, text_of


def _set(text: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in text.split())


TIME_UNITS = _set("""
    h hr hrs hour hours d day days week weeks wk wks month months year years yr yrs min mins minute minutes
    s sec secs second seconds ms cycle cycles kcycles km kilometres kilometers mi mile miles rev revs
    revolutions stunden std tage zyklen heures jours horas dias ore giorni uren""")
TIME = TIME_UNITS - _set("d s mi min ms rev") | _set("""
    t time times age ages life lives lifetime lifetimes lifespan duration durations ttf tte runtime uptime
    mileage distance odometer futime survtime stime failtime failuretime zeit zeiten laufzeit lebensdauer
    dauer ausfallzeit betriebsstunden betriebszeit temps duree tiempo duracion vida tempo durata tijd tid
    czas время наработка 时间 時間""")
# Beside numbers of an unknown name, these may be a patient's age or part of a date.
WEAK_TIME = _set("age year month day")
STATE = _set("""
    state status event events outcome result category type condition indicator flag code delta censor cens
    censoring censorship cnsr fustat e zustand ereignis ergebnis etat statut estado stato
    статус состояние 状态 状態""")
# These name other things as often as states, so their cells have to confirm it.
WEAK_STATE = _set("category type condition flag code result indicator delta e")
UNCLEAR_CODING = _set("censor cens censoring censorship cnsr survival not non no free or")
COUNT = _set("count counts quantity quantities qty multiplicity anzahl menge quantite cantidad aantal")
WEAK_COUNT = _set("n units items freq frequency frequencies weight weights amount number num nombre")
COUNTED = _set("""
    n no num number of in state group unit units item items part parts row obs observations cases right""")
LOWER = _set("left lower start begin from entry inspected inspection lo low l xl tstart")
UPPER = _set("right upper end stop to exit hi high r u xr tstop")
OTHER = _set("""
    id nr no serial sn index unit item specimen sample subject patient part name label rank order row obs
    temp temperature temperatur celsius kelvin voltage volt volts kv stress stresses load pressure
    humidity speed rpm hz khz current force mpa kg mm dose cost price batch lot group arm treatment trt sex
    gender site operator machine model supplier date datum timestamp calendar note notes comment comments
    remark remarks repair downtime""")

FAILED = _set("""
    f fail fails failed failure failures dead death deaths died broken broke event events exact uncensored
    observed defective ausfall ausfalle ausgefallen defekt panne defaillance defaillant fallo falla falha
    guasto отказ 失效 故障""")
CENSORED = _set("censored suspended suspension suspensions susp zensiert censure censurado")
SUSPENDED = CENSORED | _set("""
    s c + rc suspend censor cens right right_censored running still_running survived survivor survivors
    surviving alive ok pass passed working operating operational in_service intact unfailed not_failed
    no_failure non_failure did_not_fail no_event withdrawn removed runout runouts run_out lauft intakt""")
# A count under such a name may be of all the units still on test, not of those that left it.
REMAINING = _set("risk remaining surviving survived survivors running alive working operating")
INTERVAL = _set("i ic interval interval_censored l lc left left_censored")
YES = _set("1 true t yes y ja j wahr oui vrai si verdadero")
NO = _set("0 false f no n nein falsch non faux falso")
MISSING = _set("na n_a nan null none nil missing inf infinity") | {""}
SUMMARY = _set("""
    total totals subtotal grand_total sum mean average avg median min max minimum maximum sd std stdev
    std_dev count mttf mtbf summe gesamt mittelwert somme moyenne suma totale""")


def words(cell: Cell) -> list[str]:
    """A name's words without case or accents: 'TimeToFailure (h)' gives time, to, failure, h."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID)", " ", text_of(cell)[:200])
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|\d+", "".join(letters).casefold())


def code(cell: Cell) -> str:
    """A state in one spelling: 'Right-Censored' is 'right censored', and '1.0' is '1'."""
    text = text_of(cell).strip()
    if re.fullmatch(r"[-+]?[0-9]{1,9}([.,][0-9]{0,20})?([eE][-+]?[0-9]{1,2})?", text):
        return text_of(float(text.replace(",", ".")))
    return " ".join(words(text)) or text


def role(name: Cell) -> str:
    """What a column's name suggests: time, state, count, other, or '' for nothing."""
    every = set(words(name))
    # Brackets hold a unit or a legend, which speaks only if the name itself does not.
    main = set(words(re.sub(r"[(\[].*", "", text_of(name)[:200], flags=re.DOTALL))) or every
    outcomes = (FAILED | SUSPENDED) - {"c", "right"}
    if every & {"hz", "khz", "kg", "date", "timestamp"} or text_of(name)[:2].casefold() in ("n°", "nº"):
        return "other"
    if main & TIME and not main & (OTHER - _set("unit item part specimen sample no")):
        return "time"
    if main & (COUNT | {"n", "no", "num", "number"}) and main <= COUNT | COUNTED | outcomes:
        numbering = main & _set("unit item part row obs failure event group") and not main & (COUNT | {"in"})
        return "other" if (numbering and "n" not in main) or main == {"no"} else "count"
    if main and main <= WEAK_COUNT:
        return "count"
    if main & (STATE - WEAK_STATE | outcomes) and not main & (OTHER - _set("unit item part patient current")):
        return "time" if (every - main) & (TIME - {"t"}) else "state"
    if main & OTHER:
        return "other"
    if (every - main) & (TIME | TIME_UNITS):
        return "time"
    return "state" if main & WEAK_STATE else ""
