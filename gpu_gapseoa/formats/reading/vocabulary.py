"""The one table from the words of a heading, or of a sheet's title, to its role.

docs/headings.md prints it. A hyphen joins the words of a phrase. Of two roles, the earlier wins.
"""

from ...problem.fields import NOUNS

# A field of a shop is a role too, under its own name. TIMES is that of a heading in neither list.
TIMES, IGNORED = "times", "ignored"

# These words decide wherever they stand in a heading.
ANYWHERE = {
    "index": "unnamed index-level",
    "min_wait": "min-wait minimum-wait least-wait min-waiting minimum-waiting",
    "max_wait": "max-wait maximum-wait longest-wait max-waiting maximum-waiting pot-life",
    "buffers": "buffer-after buffer-before buffers-after buffer-places",
    "setups": "setup setups set-up changeover changeovers change-over tool-change sdst ssd "
    "rusten rustzeit "
    "rustzeiten preparacion reglage переналадка 段取り",
    "release": "release releases arrival arrives ready available availability earliest-start "
    "earliest not-before start-after material-due material-in freigabe verfugbar",
    "due": "due duedate duedates deadline deadlines need-by needed-by required-by ready-by "
    "finish-by need-date required-date promised promise latest-end latest-finish termin "
    "liefertermin falligkeit fallig frist echeance vencimiento plazo scadenza prazo срок 交期 "
    "交货期 納期 납기",
    "done": "done complete completed finished cancelled canceled deleted erledigt storniert",
    "hold": "hold blocked active inactive",
    "quantities": "quantity quantities qty pieces pcs copies lot-size batch-size order-size "
    "demand menge "
    "stuck stuckzahl anzahl losgrosse cantidad quantite quantita quantidade количество 数量 수량",
    "weights": "weight weights tardiness-weight gewicht peso poids вес 权重",
    "priority": "priority prio urgency importance prioritat prioridad priorite",
    "status": "status",
    "parallel": "parallel of-machines of-stations machine-count machines-per-stage "
    "anzahl-maschinen",
    "down": "down downtime downtimes maintenance outage outages breakdown breakdowns stops "
    "stoppage stoppages unavailable unavailability stillstand storung storungen wartung "
    "mantenimiento",
    "holidays": "holiday holidays closures shutdown feiertag feiertage festivos",
    "shifts": "shift shifts schicht schichten arbeitszeit arbeitszeiten turnos",
    "settings": "settings parameters options config configuration einstellungen",
    "break": "break breaks lunch pause",
    "from": "start starts begin beginn inicio debut",
    "to": "end ends ende",
    "unsupported": "buffer buffers wait waiting lag delay transport transfer travel lead-time "
    "efficiency oee yield scrap rate speed capacity operators workers energy power actual "
    "employee employees person",
    "total": "total totals sum summe gesamt somme suma totale subtotal average mean avg итого 合计 "
    "合計",
    "remark": "cost costs price prices profit revenue margin penalty comment comments remark "
    "remarks description reason order-date created printed prepared exported makespan cmax "
    "tardiness lateness slack bound lb ub seed optimum optimal best solution result results neh "
    "summary help readme temperature temp kosten preis bemerkung",
}
# These decide only if the heading has no other words, and no digit: `Line` is not `Paint line 2`.
ALONE = {
    "unit": "unit uom time-unit einheit",
    "done": "shipped delivered closed",
    "from": "from since von desde previous before",
    "to": "to until till stop bis hasta fin next after",
    "delivery": "delivery ship shipping dispatch dd dj entrega livraison consegna lieferung",
    "quantities": "amount units count",
    "parallel": "machines stations maschinen maquinas",
    "holidays": "off",
    "shifts": "working opening calendar",
    "status": "state",
    "progress": "progress wip fortschritt",
    "left": "left remaining",
    "pinned": "pin pinned fixed locked frozen",
    "places": "place fixed-place fixed-position",
    "repeat": "repeat repeats recurrence frequency every",
    "day": "day weekday weekdays when tag dia",
    "line": "line plant factory factories site route routing predecessor linie",
    "date": "date dates datum fecha data дата",
    "unlikely": "drawing size length width height thickness diameter volume area pages "
    "material stock rank class level grade revision version value label zeichnung",
    "family": "family families group type category colour color familie farbe",
    "remark": "customer client kunde note notes info about week cw kw month year",
    "time": "time times duration durations processing process proc run cycle p pt dauer zeit "
    "zeiten tiempo duree temps tempo",
    "step": "step operation operations op sequence seq position pos schritt",
    "machine": "machine station workstation stage stages resource workcenter center centre "
    "equipment maschine maquina estacion macchina станок машина 机器 機械 기계",
    "job": "job jobs order orders task tasks wo po batch-no lot-no auftrag auftrage trabajo "
    "trabajos tarea pedido tache commande lavoro tarefa задание заказ работа 工件 作业 ジョブ 작업",
    "lot": "lot batch",
    "product": "product products part parts item items sku article artikel teil produkt producto "
    "produit",
    "name": "id ids no nr num number nummer numero name names code index idx ref # №",
}
ANYWHERE |= {name: name for name in NOUNS if name not in {*ANYWHERE, *ALONE}}
# These add nothing to a heading.
FILLER = set(
    "of in per by on at the de di j n nb grand work planned ordered required requested "
    "is has net gross sales labour labor".split()
)
# Work that is surely a machine's, however long it takes.
OPERATIONS = set(
    "saw sawing cut cutting drill drilling mill milling turn turning lathe weld welding paint "
    "painting pack packing press pressing bend bending grind grinding oven furnace kiln cure "
    "curing "
    "dry drying dryer bake baking cool cooling wash washing coat coating assembly test testing "
    "inspection finish finishing mix mixing fill filling print printing".split()
)
# As the name of a row, these are more likely a wait than a job.
WAITS = set("cooling curing drying resting".split())
UNITS = {
    **dict.fromkeys("s sec secs second seconds sek sekunden segundos mm:ss".split(), "s"),
    **dict.fromkeys("min mins minute minutes minuten minutos minuti".split(), "min"),
    **dict.fromkeys("h hr hrs hour hours std stunde stunden hora horas heures".split(), "h"),
    **dict.fromkeys("d day days tage dias jours".split(), "d"),
    "ms": "ms",
}
# In brackets, these show that a column has no times.
MEASURES = set(
    "kg g t tonne lb lbs mm cm m metre meter l litre liter c kw kwh bar eur usd gbp € $ £ %".split()
)
PIECES = "pc pcs piece pieces part parts unit units item items ea stuck stück stk pieza piezas"
BATCHES = "job order batch lot run load los auftrag lote"
# The names in a sheet of settings. Other options of the reader go by their own.
SETTINGS = {
    "start": "start start-date start-time plan-start planning-start schedule-start start-of-plan "
    "begin beginn",
    "unit": "unit units time-unit unit-of-time einheit",
    "hours": "hours working-hours work-hours opening-hours working-time shift shifts shift-start "
    "shift-end days working-days work-days arbeitszeit",
    "holidays": "holidays holiday days-off feiertage",
    "objective": "objective goal minimise minimize ziel",
    "day_hours": "day-hours hours-per-day",
    "constraint": "constraint",
    "factories": "factories plants",
}
STATUSES = {
    "done": "done complete completed finished closed shipped delivered cancelled canceled void "
    "deleted erledigt fertig storniert terminado cancelado termine annule",
    "begun": "begun started running in wip busy",
    "open": "open new planned plan released pending waiting queued ready firm confirmed approved "
    "active scheduled unscheduled todo to not ok rush urgent late overdue "
    "offen neu geplant freigegeben abierto pendiente ouvert",
}
YES, NO = {"x", "y", "yes", "true", "1", "ja", "✓", "✔"}, {"n", "no", "false", "0", "nein"}
PRIORITIES = {
    **dict.fromkeys(["high", "hoch", "alta", "haute"], 3),
    **dict.fromkeys(["medium", "med", "normal", "mittel", "media", "moyenne"], 2),
    **dict.fromkeys(["low", "niedrig", "baja", "basse"], 1),
}
