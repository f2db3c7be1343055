"""The usual names of columns and states. To teach the reader a new one, add it here."""

import re
import unicodedata

from .grid import Cell, text_of


def _set(text: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in text.split())


TIME_UNITS = _set("""
    h hr hrs hour hours d day days week weeks wk wks month months year years yr yrs min mins minute
    minutes s sec secs second seconds ms cycle cycles kcycles km kilometres kilometers mi mile miles rev
    revs kilocycles megacycles mcycles kilohours khours khrs kilomiles kmiles kiloseconds milliseconds
    revolutions stunden std tage zyklen heures jours horas dias ore giorni uren""")
TIME = TIME_UNITS - _set("d s mi min ms rev") | _set("""
    t time times age ages life lives lifetime lifetimes lifespan duration durations ttf tte runtime
    uptime mileage distance odometer futime survtime stime failtime failuretime zeit zeiten laufzeit
    lebensdauer dauer ausfallzeit betriebsstunden betriebszeit temps duree tiempo duracion vida
    tempo durata tijd tid exit actuations operations landings flights reversals lastwechsel czas время
    наработка 时间 時間""")
UNIT_NAMES = {name: name for name in _set("seconds minutes hours days weeks months years cycles miles km")}
UNIT_NAMES |= {name: name for name in _set("kilocycles megacycles kilohours kilomiles revolutions")}
UNIT_NAMES |= {"h": "hours", "hr": "hours", "hrs": "hours", "yrs": "years"}
SCALES = _set("k m e x log ln ten tens hundred hundreds thousand thousands million millions kilo mega per")
# Beside numbers of an unknown name, these may be a patient's age or part of a date.
WEAK_TIME = _set("age year month day")
STATE = _set("""
    state status event events outcome result category type condition indicator flag tag code delta
    censor cens censoring censorship cnsr fustat e zustand ereignis ergebnis etat statut estado stato
    статус состояние 状态 状態""")
# These name other things as often as states, so their cells have to confirm it.
WEAK_STATE = _set("category type condition flag tag code result indicator delta e")
UNCLEAR_CODING = _set("censor cens censoring censorship cnsr survival not non no free or")
COUNT = _set("count counts quantity quantities qty multiplicity anzahl menge quantite cantidad aantal")
WEAK_COUNT = _set("n units items freq frequency frequencies weight weights amount number num nombre")
COUNTED = _set("""
    n no num number of in state group unit units item items part parts row obs observations cases right""")
LOWER = _set("left lower from last previous after lo low min l xl von")
UPPER = _set("right upper end stop to until exit before first found hi high max r u xr tstop bis")
# Beside an end, these may be the lower bound of a failure, a late entry, or the zero of the unit's clock.
BEGIN = _set("start begin tstart")
ENTRY = _set("entry enter entered ageentry entryage entrytime eintritt eintrittsalter")
LIKE_ENTRY = BEGIN | ENTRY | _set("tl initial baseline enrolment enrollment")
STARTED = BEGIN | _set("""
    started starting install installed installation commissioned commissioning service inservice
    ship shipped shipment shipping sold sale sales purchase purchased delivered delivery built build
    made manufactured manufacture mfg production produced deployed deployment activated activation
    fitted born birth vintage einbau einbaudatum inbetriebnahme beginn startdatum baujahr debut
    inicio instalacion""")
ENDED = _set("""
    end ended stop stopped exit out removed removal retired retirement replaced replacement last seen
    checked followup ende ausbau ausbaudatum fin""")
SHIPPED = _set("""
    shipped ship shipment shipments sold sales produced production built delivered installed volume
    ausgeliefert geliefert verkauft""")
RETURNED = _set("return returns returned claim claims rma retouren reklamationen ausfalldatum")
INSPECTED = _set("inspected tested examined checked trials sampled exposed gepruft")
PERIOD = RETURNED | _set("""
    m mo mon month months mis w wk week weeks y yr year years quarter quarters day days p period
    periods lag age after later in of to service st nd rd th monat mois mes ret failures failed cum
    cumulative""")
CUMULATIVE = _set("cum cumul cumulative cumulated accumulated kumuliert")
# One unit has one of the first, but many may share one of the second.
IDENTITY = _set("id serial sn vin unit subject patient specimen asset seriennummer")
EQUIPMENT = _set("""
    system sys engine machine pump motor vehicle car truck bus aircraft device equipment item compressor""")
KINDS = _set("""
    batch lot group arm treatment trt type model site plant line supplier vendor operator customer
    product oven chamber bench furnace fixture station tester subset set level condition category rig
    test run cohort design material part family class location region""")
STRESS = _set("""
    temp temperature temperatur celsius centigrade fahrenheit kelvin degc degf degrees degreesc voltage
    volt volts kv vdc stress stresses load pressure humidity rh speed rpm hz khz amps ampere amperes
    force torque strain mpa kpa psi ksi kn dose vibration grms amplitude spannung druck""")
REMARKS = _set("note notes comment comments remark remarks description bemerkung")
OTHER = _set("""
    id nr no serial sn index unit item specimen sample subject patient part name label rank order row
    obs rownames current kg mm cost price batch lot group arm treatment trt sex gender site operator
    machine model supplier date datum timestamp calendar repair downtime""")
OTHER |= STRESS | REMARKS

FAILED = _set("""
    f fail fails failing failed failure failures dead death deaths died broken broke event events exact
    uncensored observed defective cracked returned ausfall ausfalle ausgefallen defekt panne defaillance
    defaillant fallo falla falha guasto отказ 失效 故障""")
FAILING = FAILED - {"f"} | RETURNED  # in a column's name
CENSORED = _set("censored suspended suspension suspensions susp zensiert censure censurado")
SUSPENDED = _set("""
    s c + rc suspend censor cens right right_censored running still_running survived survivor survivors
    surviving alive ok pass passed working operating operational in_service intact unfailed not_failed
    active not_returned not_cracked uncracked no_failure non_failure did_not_fail no_event withdrawn
    removed runout runouts run_out lauft intakt""")
SUSPENDED |= CENSORED
# These end a life with no failure, but are said of other things too. So they only raise a question.
UNFAILING = _set("""
    scheduled planned preventive preventative ongoing in_use in_operation on_wing on_test test_stopped
    test_ended end_of_test upgrade upgraded obsolete no_fault_found nff""")
# A column of such a name says why a life ended, or what was wrong.
WHY_ENDED = _set("reason disposition grund")
WHAT_FAILED = _set("cause mode fault finding findings defect symptom damage ursache fehler")
SHARES = _set("percent percentage pct fraction proportion probability rate")
# A time under such a name is summed over many units.
EXPOSURE = _set("exposure person drive device fleet")
# A count under such a name may be of all the units still on test, not of those that left it.
REMAINING = _set("risk remaining surviving survived survivors running alive working operating")
LEFT = _set("l lc left left_censored")
BETWEEN = _set("i ic interval interval_censored")
INTERVAL = LEFT | BETWEEN
YES = _set("1 true t yes y ja j wahr oui vrai si verdadero")
NO = _set("0 false f no n nein falsch non faux falso")
MISSING = _set("na n_a nan null none nil missing inf infinity") | {""}
# What stands where there is no value: Minitab writes *, and SAS and JMP a dot.
BLANK = MISSING | _set("- -- – — * . • ∞ -∞ +∞ nat")
SUMMARY = _set("""
    total totals subtotal grand_total sum mean average avg median min max minimum maximum sd std stdev
    std_dev count mttf mtbf summe gesamt mittelwert somme moyenne suma totale""")

_MONTH_NAMES = """
    jan january januar janv janvier ene enero gen gennaio januari
    feb february februar fev fevr fevrier febrero febbraio februari
    mar march marz mrz mars marzo mrt maart
    apr april avr avril abr abril aprile
    may mai mayo mag maggio mei
    jun june juni juin junio giu giugno
    jul july juli juil juillet julio lug luglio
    aug august aout ago agosto augustus
    sep sept september septembre septiembre settembre
    oct october okt oktober octobre octubre ott ottobre
    nov november novembre noviembre
    dec december dez dezember decembre dic diciembre dicembre"""
MONTHS = {name: month for month, line in enumerate(_MONTH_NAMES.split("\n")) for name in line.split()}


def words(cell: Cell) -> list[str]:
    """A name's words without case or accents: 'TimeToFailure (h)' gives time, to, failure, h."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID|[A-Z]$)", " ", text_of(cell)[:200])
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|\d+", text.casefold())


def code(cell: Cell) -> str:
    """A state in one spelling: 'Right-Censored' is 'right censored', and '1.0' is '1'."""
    text = text_of(cell).strip()
    if re.fullmatch(r"[-+]?[0-9]{1,9}([.,][0-9]{0,20})?([eE][-+]?[0-9]{1,2})?", text):
        return text_of(float(text.replace(",", ".")))
    return " ".join(words(text)) or text


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell[:1].isdigit() and code(cell) in BLANK


def role(name: Cell) -> str:
    """What a column's name suggests: time, state, count, other, or '' for nothing."""
    every = set(words(name))
    # Brackets hold a unit or a legend, which speaks only if the name itself does not.
    main = set(words(re.sub(r"[(\[].*", "", text_of(name)[:200], flags=re.DOTALL))) or every
    outcomes = (FAILED | SUSPENDED) - {"c", "right"}
    if every & {"warranty", "per", "rated"} and main & TIME and not main & (FAILED | {"age"}):
        return "other"  # a limit or a rate, and no age
    if every & {"hz", "khz", "kg", "date", "timestamp"} or text_of(name)[:2].casefold() in ("n°", "nº"):
        return "other"
    if main & TIME and not main & (OTHER - _set("unit item part specimen sample no current")):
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
