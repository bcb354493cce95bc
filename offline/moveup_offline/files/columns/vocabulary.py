"""The words of column titles in English, German and Dutch, and the codes of NEMSIS and Hexagon."""

# A line is one meaning, named by its first word. Words are folded, and may join several.
WORDS = """
time times timestamp datetime dttm dtm dt ts tm dtg stamp zeit uhrzeit zeitpunkt zeitstempel tijd
time tijdstip heure hora
date datum fecha
day days weekday weekdays tag tage wochentag wochentage dag dagen weekdag weekdagen
week woche
seconds second sec secs s sek sekunden seconden
minutes minute min mins minuten
hours hour hrs stunden std uren uur
duration elapsed total interval length dauer duur
id key uid guid kennung
number no nr num nbr nummer ref reference
code cd
name label bezeichnung naam nom nombre
description desc descr text title beschreibung omschrijving
type typ art soort nature problem complaint stichwort
class klasse capability level care
counter index objectid fid oid row rowid seq sequence lfd volgnummer
call anruf notruf oproep 911 999 112 111
incident inc einsatz inzet
event evt ereignis
case cfs run job rit auftrag
cad els gms
master
unit vehicle veh ambulance ambu amb resource apparatus appliance fahrzeug fzg rettungsmittel
unit medic einsatzmittel voertuig wagen eenheid
callsign radio funkrufname rufname funkkennung funkkenner opta roepnummer roepnaam
crew besatzung
first 1st earliest erste erster erstes eerste
last latest letzte laatste
initial original orig
final current new neu neuer nieuw nieuwe
actual
received receive recv rcvd recd rcv receipt eingang eingangs eingegangen meldung melde melding
received meld ontvangst ontvangen binnenkomst
psap connect connected origin clockstart
answered answer pickup annahme angenommen aanname
phone telefon telefoon
created create creation reported opened open logged request requested eroffnung eroffnet erstellt
created angelegt aangemaakt
entry entered enters queue queued
alarm
dispatched dispatch disp dsp despatch despatched alarmierung alarmiert alarmering gealarmeerd
dispatched opdracht
assigned assign assignment asgn allocated allocation alloc disponiert uitgifte
assigned zuteilung toegewezen dispositionszeit
notified paged tone toned alerted alert
enroute enrte enrt enr responding mobile mobilised mobilized mobilisation activation activated
enroute rolling ausgeruckt ausrucken ausruck ausrucke ausfahrt anfahrt ubernommen uitruk uitgerukt
enroute onderweg aanrijdend responded turnout onway outofstation ubernahme startrit aanvangrit
response resp hilfsfrist reaktion respons aanrij
arrived arrive arrival arriving arr arv arrv ankunft eintreffen eintreff eingetroffen angekommen
arrived aankomst aangekomen erreicht attendance attended
scene scn onsite onlocation atincident
scene onscene einsatzort einsatzstelle notfallort vorort eo terplaatse haaladres ophaaladres
departed depart departure dep left leave leaving abfahrt ab vertrek vertrokken
transporting transport transported trans trnsp xport convey conveying conveyed conveyance loaded
transporting tran aufgenommen vervoer
patient pt pat
hospital hosp destination dest facility krankenhaus klinik kh zielort zo ziel ziekenhuis zkh
hospital transportziel ater ated atae seh bestemming brengadres afleveradres
receiving
handover turnaround offload wall ubergabe overdracht
available avail avl inservice backinservice free frei einsatzbereit freimeldung vrij vrijmelding
available insvc returnedtoservice returntoservice green vrijmeld freimelde
available beschikbaar inzetbaar
cleared clear clr released
closed close complete completed completion finished abschluss abgeschlossen beendet afgesloten
start begin from beginn anfang von aanvang onduty signon
end until till stop finish ende bis eind einde tot offduty signoff
to nach zum zur naar
back return returned zuruck ruckkehr terug retour
station sta stn site base post depot quarters wache rettungswache standort standplaats
home heimat thuis
status state fms
change changed log history wechsel wijziging
priority prio pri prioritat prioriteit
urgency acuity severity dringlichkeit urgentie
category cat kategorie categorie triage
mode
disposition dispo outcome result ergebnis afloop
reason grund reden
agency discipline service organisation
lat latitude breitengrad breite breedtegraad latitud
lon lng long longitude langengrad lange lengtegraad longitud
y northing northings hochwert nordwert
x easting eastings rechtswert ostwert
coordinates coordinate coord coords cord koordinate koordinaten coordinaat coordinaten gps geo
geometry geom wkt point shape geolocation
location locations loc position address ort locatie positie
zone
postcode postal zip zipcode plz postleitzahl fsa forwardsortationarea pc4 pc6
tract geoid lsoa msoa h3
district area beat sector box grid borough bezirk gebiet wijk buurt gebied
demand
population pop inhabitants einwohner inwoners
count calls weight incidents anzahl aantal
capacity bays spaces maxunits kapazitat stellplatze capaciteit
opening
cost kosten
shift duty tour schedule working schicht dienst rooster
break meal lunch pause pauze
other outofservice caller birth dob onset transfer odometer mileage valid indicator previous next
other old prior former prev vorher vorheriger oud oude vorig vorige
other acknowledged ack staged staging contact keystroke taking updated modified cancelled canceled
"""

SILENT = """
of the by at on in for and am an im der des bei beim um de het van bij op ems tbl fld col
dim fact fixed qy utc gmt local lokal lokale lokaal wgs84 wgs dd deg degrees decimal rd
arp mpds ampds emd primary
"""
"""Words that say nothing of what a column holds."""

NEMSIS = {
    "eresponse03": ("incident number", ""),
    "eresponse04": ("response number", ""),
    "eresponse07": ("unit class", "unit transport and equipment capability"),
    "eresponse13": ("unit number", "ems vehicle unit number"),
    "eresponse14": ("unit callsign", ""),
    "eresponse15": ("unit class", "level of care of this unit"),
    "eresponse23": ("response mode", "response mode to scene"),
    "edispatch05": ("dispatch priority", "dispatch priority patient acuity"),
    "edispatch06": ("cad id", "unit dispatched cad record id"),
    "etimes01": ("psap", ""),
    "etimes02": ("created", "dispatch notified date time"),
    "etimes03": ("unit dispatched", "unit notified by dispatch date time"),
    "etimes05": ("enroute", ""),
    "etimes06": ("scene", ""),
    "etimes07": ("arrived patient", ""),
    "etimes09": ("departed scene", ""),
    "etimes11": ("arrived hospital", "patient arrived at destination date time"),
    "etimes13": ("available", ""),
    "etimes15": ("back station", "unit back at home location date time"),
    "etimes16": ("closed", ""),
    "escene11": ("scene coordinates", ""),
    "escene19": ("postcode", ""),
    "escene23": ("tract", "incident census tract"),
    "edisposition01": ("hospital name", "destination transferred to name"),
    "edisposition02": ("hospital code", "destination transferred to code"),
    "edisposition12": ("disposition", ""),
    "edisposition27": ("unit disposition", ""),
}
"""By version 3's element: what it means, and its label where the words alone would mislead."""

CODES = {
    # Hexagon (Intergraph) I/CAD
    "num1": "incident number",
    "eid": "event id",
    "unid": "unit id",
    "unityp": "unit type",
    "tycod": "type",
    "agid": "agency",
    "sdts": "received",
    "adts": "created",
    "dsts": "dispatched",
    "ents": "enroute",
    "arts": "scene",
    "trts": "transporting",
    "tats": "arrived hospital",
    "xdts": "closed",
    "cdts": "status time",
    "udts": "updated",
}
"""Whole titles that are not made of words."""

FMS = {
    "1": "available",
    "2": "back station",
    "3": "enroute",
    "4": "scene",
    "7": "transporting",
    "8": "arrived hospital",
}
"""The statuses of German radios."""
