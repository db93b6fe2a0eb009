"""The sheets as web pages, for a phone or a printer."""

from __future__ import annotations

from collections.abc import Sequence
from urllib.parse import quote

from ..drawing import Markup, escape, page, table, text
from ..plan_rows import PlanRows, Row
from .maps import Maps
from .sheet import Call, Leg, Load, Sheet, day_name

WORKBOOK = "routes.xlsx"
_STYLE = """
header{border-left:10px solid var(--route);padding:.1em 0 .1em .7em;margin-bottom:.7em}
a{color:#1456b8}nav{display:flex;gap:.4em;margin:.7em 0}
nav a{flex:1;padding:.6em 0;text-align:center;border:1px solid #d8dce1;border-radius:6px;
text-decoration:none;font-weight:600}
.facts{display:grid;grid-template-columns:repeat(6,1fr);gap:.4em;margin:0 0 .7em}
.facts div{background:#f1f3f6;border-radius:6px;padding:.3em .6em}
dt{font-size:.8em;color:#56606b}dd{margin:0;font-weight:700;font-size:1.1em;white-space:nowrap}
.alarm{border:2px solid;border-radius:6px;padding:.4em .7em}
.maps{display:flex;gap:6px;justify-content:center;align-items:flex-start;break-inside:avoid}
.maps svg{flex:480 1 0;min-width:0;max-width:44em}.maps svg+svg{flex-grow:230}
.disc{display:inline-block;min-width:1.8em;padding:0 .2em;line-height:1.8;border-radius:.9em;
text-align:center;font-weight:700;font-size:.9em;color:#fff;background:var(--route)}
.time{font-variant-numeric:tabular-nums;white-space:nowrap}.aside{background:#f1f3f6}
.stops td:first-child,.stops td:last-child{width:1%}.stops small{display:block}
input{width:1.2em;height:1.2em;margin:0;vertical-align:middle;accent-color:var(--route)}
tr:has(:checked),li:has(:checked){opacity:.4}
ol{list-style:none;margin:0;padding:0}h3{font-size:1em;margin:.7em 0 .2em;break-after:avoid}
li,li label,.leg h3{display:flex;gap:.5em;align-items:baseline}
li{break-inside:avoid;padding:.15em 0;border-bottom:1px solid #e8ebee}
li label{flex:1;align-items:center;min-width:0}.grow{flex:1;min-width:0}
label b{max-width:40%;text-align:right}
.columns{columns:18em;column-gap:1.6em}.sign{width:1.6em;text-align:center;font-weight:700}
.leg h3 .quiet{font-weight:400}.leg:first-child h3{margin-top:0}
@media screen and (max-width:600px){
body{padding:10px;font-size:16px}.facts{grid-template-columns:repeat(3,1fr)}
.maps{display:block}.maps svg+svg{width:45%;margin:6px auto}
.stops thead{display:none}.stops td{border:0;padding:0}
.stops tr{display:grid;grid-template-columns:2.1em 3.4em 1fr 1.6em;gap:0 .3em;padding:.5em .3em;
border-bottom:1px solid #d8dce1}.stops td:first-child,.stops td:last-child{width:auto}
.stops td[data-label]{grid-column:3;text-align:left}.stops td:empty:not(:first-child){display:none}
.stops td:nth-child(-n+2){grid-row:1/5}.stops td:last-child{grid-area:1/4/5}
.stops td[data-label]:before{content:attr(data-label) " ";color:#56606b}
.stops .until{display:block;font-size:.8em}.stops .until span{display:none}
input{width:1.5em;height:1.5em}li{padding:.35em 0}.wide{overflow-x:auto}}
@page{margin:12mm}
@media print{body{padding:0;font-size:9pt;max-width:none}nav,.go{display:none}
td,th{padding:.12em .5em}.maps svg{max-width:110mm}#directions+div{font-size:8pt}
.disc{line-height:1.6;min-width:1.6em}li{padding:.05em 0}}
"""


def route_page(sheet: Sheet, maps: Maps) -> str:
    """One driver's page."""
    on_earth = maps.on_earth
    sections = {
        "stops": ("Stops", _stops(sheet.calls, on_earth)),
        "loading": ("Loading list", _loads(sheet.loads)),
        "directions": ("Directions", _directions(sheet.legs)),
    }
    sections = {key: own for key, own in sections.items() if own[1]}
    links = "".join(f'<a href="#{key}">{title}</a>' for key, (title, _) in sections.items())
    facts = "".join(f"<div><dt>{name}</dt><dd>{text(own)}</dd></div>" for name, own in sheet.facts)
    problems = sheet.route["problems"]
    body = [
        f"<header><h1>{text(sheet.title)}</h1>{text(sheet.day)} · {text(sheet.truck)}</header>",
        f'<dl class="facts">{facts}</dl>',
        f'<p class="problem alarm">{text(problems)}</p>' if problems else "",
        f'<div class="maps">{"".join(maps.of_route(sheet))}</div><nav>{links}</nav>',
        *(f'<h2 id="{key}">{title}</h2>{own}' for key, (title, own) in sections.items()),
        _credit(maps),
    ]
    style = f"body{{--route:{sheet.colour}}}{_STYLE}"
    return page(f"{sheet.title}, {sheet.day}", "\n".join(body), style)


def _credit(maps: Maps) -> str:
    return maps.credit and f'<p class="quiet"><small>{text(maps.credit)}</small></p>'


def _disc(seq: int | None) -> str:
    return f'<span class="disc">{escape(seq)}</span>' if seq else ""


def _stops(calls: Sequence[Call], on_earth: bool) -> str:
    columns = {
        "Window": lambda call: call.windows,
        "Deliver": lambda call: call.deliver,
        "Collect": lambda call: call.collect,
    }
    columns = {name: cell for name, cell in columns.items() if any(map(cell, calls))}
    rows = []
    for call in calls:
        until = call.until != call.time and call.until
        until = f'<span class="until quiet"><span>-</span>{escape(until)}</span>' if until else ""
        cells = "".join(
            f'<td data-label="{name}">{escape(cell(call))}</td>' for name, cell in columns.items()
        )
        tick = '<input type="checkbox" aria-label="Done">' if call.seq else ""
        rows.append(
            ("<tr>" if call.seq else '<tr class="aside">')
            + f'<td>{_disc(call.seq)}</td><td class="time"><b>{escape(call.time)}</b>{until}</td>'
            f"<td>{_who(call, on_earth)}</td>{cells}<td>{tick}</td></tr>"
        )
    head = "".join(f"<th>{name}</th>" for name in ("", "Time", "Customer", *columns, ""))
    return f'<table class="stops"><thead><tr>{head}</tr></thead>\n{"".join(rows)}</table>'


def _who(call: Call, on_earth: bool) -> str:
    parts = [f"<b>{text(call.name)}</b>" if call.seq else text(call.name)]
    if call.customer:
        parts.append(f' <span class="quiet">{text(call.customer)}</span>')
    if call.point is not None and on_earth:
        place = f"{call.point.y:.6f},{call.point.x:.6f}"
        parts.append(f' <a class="go" href="geo:{place}?q={place}">map</a>')
    for style, words in (("quiet", call.note), ("problem", call.problems)):
        parts.append(f'<small class="{style}">{text(words)}</small>' if words else "")
    return "".join(parts)


def _loads(loads: Sequence[Load]) -> str:
    parts = []
    for load in loads:
        items = "".join(
            f'<li><label><input type="checkbox">{_disc(call.seq)}<span class="grow">'
            f"{text(call.name)}</span><b>{escape(call.deliver)}</b></label></li>"
            for call in load.calls
        )
        parts.append(
            f"<h3>{load.title + ': ' if load.title else ''}{escape(load.total)} in all</h3>"
            f'<ol class="columns">{items}</ol>'
        )
    hint = '<div class="quiet">Load in this order: the last stop goes in first.</div>'
    return hint + "".join(parts) if parts else ""


def _directions(legs: Sequence[Leg]) -> str:
    parts = []
    for leg in legs:
        steps = "".join(
            f'<li><span class="sign">{step.sign}</span><span class="grow">{escape(step.words)} '
            f'<b>{text(step.street)}</b></span><span class="time quiet">{step.distance}</span></li>'
            for step in leg.steps
        )
        parts.append(
            f'<section class="leg"><h3>{_disc(leg.seq)}<span class="grow">To {text(leg.name)}'
            f'</span><span class="time quiet">{leg.figures}</span></h3><ol>{steps}</ol></section>\n'
        )
    return f'<div class="columns">{"".join(parts)}</div>' if parts else ""


def index_page(rows: PlanRows, sheets: Sequence[Sheet], maps: Maps, kinds: Sequence[str]) -> str:
    """The office's page: each day's routes with links to their files, and who is left out."""
    body = [f'<h1>Route sheets</h1><p><a href="{WORKBOOK}">The whole plan as a spreadsheet</a></p>']
    for day in rows.days:
        own = [sheet for sheet in sheets if sheet.route["day"] == day]
        left = [row for row in rows.unserved if row["day"] == day]
        chart = maps.of_day(own, [row["geometry"] for row in left])
        body += [f"<h2>{text(day_name(day))}</h2>", f'<div class="maps">{chart}</div>']
        if own:
            headings = ["Route", "Vehicle", *(name for name, _ in own[0].facts), "Files"]
            lines = table(headings, [_index_row(sheet, kinds) for sheet in own], range(2, 8))
            body.append(f'<div class="wide">{lines}</div>')
        body += [_trouble(sheet.title, sheet.route["problems"]) for sheet in own]
        body += [_unserved(row) for row in left]
    return page("Route sheets", "\n".join([*body, _credit(maps)]), _STYLE)


def _index_row(sheet: Sheet, kinds: Sequence[str]) -> list[str]:
    link = f'<a href="{quote(sheet.stem)}.{{}}">{{}}</a>'.format
    disc = f'<span style="--route:{sheet.colour}">{_disc(sheet.route["route"])}</span> '
    files = " ".join(link(kind, kind.upper()) for kind in kinds)
    facts = (own for _, own in sheet.facts)
    return [Markup(disc + link("html", "Sheet")), sheet.truck, *facts, Markup(files)]


def _trouble(who: str, what: str) -> str:
    return f'<p><span class="problem">{text(who)}:</span> {text(what)}</p>' if what else ""


def _unserved(row: Row) -> str:
    return _trouble(row["name"] or row["customer"], f"unserved ({row['reason']}). {row['detail']}")
