"""The headers of a sheet of orders."""

from routestream.feeds.sheets.fields import Field, Vocabulary, spell
from routestream.feeds.sheets.row_places import place_headers

# The start of a field's name, and the words that stand for it in a header.
PREFIXES = {
    "": "",
    "pickup_": "pickup collection origin from collect",
    "delivery_": "delivery dropoff drop destination to deliver del",
}
_WINDOWS = (
    "window windows timewindow slot timeslot time zeitfenster timewindows tw between hours "
    "openinghours openhours openingtimes appointment appt timeframe timerange when lieferzeit"
)
_OPENS = (
    "windowstart timewindowstart twstart windowfrom timefrom earliest earliesttime starttime "
    "from start after open opens von opening windowopen windowopens twopen twfrom slotstart "
    "slotfrom timewindowfrom notbefore earliestarrival arriveafter earliestdelivery openfrom "
    "begin ab fruhestens"
)
_CLOSES = (
    "windowend timewindowend twend windowto timeto latest latesttime endtime deadline duetime "
    "to end by until before due bis close closes closing windowclose windowcloses twclose twto "
    "slotend slotto timewindowto dueby notafter nolaterthan latestarrival arriveby arrivebefore "
    "latestdelivery neededby needby requiredby completeby openuntil opento till finish cutoff "
    "spatestens"
)
_SERVICE = (
    "service servicetime serviceduration duration stoptime dwelltime servicezeit dauer "
    "stopduration timeonsite onsite timeatstop unloadtime unloadingtime unloading dwell "
    "jobduration visitduration timeatdoor timeperdrop timeperstop unload stopmins mins minutes"
)
_IDS = (
    "orderid ordernumber orderno ordernr order orderref jobid jobno shipmentid deliveryid "
    "auftragsnummer auftragsnr auftrag id reference ref trackingnumber stopid number no nr "
    "job jobnumber jobref orderreference consignment consignmentno"
)
_VEHICLES = "vehicle van truck assignedvehicle assignedvan assignedto vanid vanno lockedto fahrzeug"
_NAMES = "customer customername name recipient recipientname contact client company kunde"
_ADDRESSES = "address deliveryaddress fulladdress address1 addressline1 street adresse strasse"
_PHONES = "phone phoneno phonenumber telephone tel mobile customerphone contactnumber telefon"
_NOTES = (
    "notes note instructions deliverynotes deliveryinstructions drivernotes specialinstructions "
    "comments comment remarks bemerkung hinweis"
)


def _task_headers(prefix: str, spelt: str) -> list[dict[str, Field]]:
    return [
        *place_headers(prefix, spelt),
        spell(f"{prefix}window", "time", _WINDOWS, spelt),
        spell(f"{prefix}window_start", "time", _OPENS, spelt),
        spell(f"{prefix}window_end", "time", _CLOSES, spelt),
        spell(f"{prefix}soft_end", "time", "softend windowsoftend softdeadline ideallyby", spelt),
        spell(f"{prefix}service", "duration", _SERVICE, spelt),
        spell(f"{prefix}setup", "duration", "setup setuptime", spelt),
    ]


VOCABULARY = Vocabulary(
    [
        *(headers for prefix in PREFIXES.items() for headers in _task_headers(*prefix)),
        spell("request_id", "text", _IDS),
        spell("kind", "text", "stoptype jobtype tasktype ordertype type"),
        spell("date", "date", "deliverydate servicedate duedate pickupdate day lieferdatum datum"),
        spell("ready_at", "time", "ready readyfrom releasetime availablefrom"),
        spell("depot_id", "text", "depot warehouse hub lager"),
        spell("skills", "text", "skill requiredskills requires requirements"),
        spell("priority", "number", "prio prioritat"),
        spell("wait_cost_per_hour", "money", "waitcost waitingcost waitingcostperhour"),
        spell("late_cost_per_hour", "money", "latecost latenesscost latepenalty"),
        spell("max_ride", "duration", "maxridetime maximumride maximumridetime ridelimit"),
        spell("decline_cost", "money", "declinepenalty outsourcecost"),
        spell("group_id", "text", "group groupgroupid"),
        spell("group_sequence", "number", "sequence seq sequenceingroup"),
        spell("vehicle_id", "text", _VEHICLES),
        spell("force", "yes/no", "forced"),
        spell("status", "text", "orderstatus jobstatus deliverystatus"),
        spell("cancelled", "yes/no", "canceled storniert"),
        spell("contact_name", "text", _NAMES),
        spell("contact_address", "text", _ADDRESSES),
        spell("contact_address_2", "text", "address2 addressline2"),
        spell("contact_city", "text", "city town ort"),
        spell("contact_postcode", "text", "postcode postalcode zip zipcode plz"),
        spell("contact_phone", "text", _PHONES),
        spell("contact_notes", "text", _NOTES),
    ],
    amount_words="demand load",
)
