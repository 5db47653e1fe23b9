// Every report and form. All its content comes as JSON from document.py, and is shown as text: nothing is evaluated.
#let data = json(bytes(sys.inputs.data))
#let (ink, muted, rule, wash, navy, bar) = ("ink", "muted", "rule", "wash", "navy", "bar").map(name => rgb(
  data.colours.at(name),
))
#let ruling = 0.5pt + rgb("#8793a0")
#let margin = data.page.margin * 1pt

// With no date, the same input gives the same bytes.
#set document(title: data.title, date: none)
#set text(font: data.fonts, fallback: false, size: 9pt, fill: ink, hyphenate: false, overhang: false)
#set text(top-edge: 0.76em, bottom-edge: -0.2em, ligatures: false)
#set par(leading: 0.34em, spacing: 0.7em, linebreaks: "simple")
#set page(
  paper: data.page.paper,
  flipped: data.page.flipped,
  margin: (rest: margin, bottom: margin + 14pt),
  footer-descent: 10pt,
  footer: context {
    set text(7pt, fill: muted)
    grid(
      columns: (1fr, auto),
      inset: (top: 4pt),
      stroke: (top: 0.5pt + rule),
      data.footer, [Page #counter(page).display() of #counter(page).final().first()],
    )
  },
)
#show heading: set text(fill: navy)
#show heading.where(level: 1): set text(15pt)
#show heading.where(level: 2): set text(10.5pt)
#show heading: set block(above: 16pt, below: 6pt)

#let small(body) = text(7pt, fill: muted, body)
#let caption(body) = if body != "" { block(sticky: true, above: 0pt, below: 6pt, text(8pt, fill: muted, body)) }
#let warnings(texts) = block(width: 100%, fill: rgb("#fdf6e3"), stroke: (left: 2pt + rgb("#d6a31f")), inset: 6pt, {
  set text(8pt)
  let lead = text(fill: rgb("#705200"), weight: "bold")[Warning]
  grid(columns: (auto, 1fr), column-gutter: 8pt, row-gutter: 4pt, ..texts.map(body => (lead, body)).flatten())
})

#let title-block = table(
  columns: (1fr,) * 3,
  stroke: ruling,
  inset: (x: 5pt, y: 3.5pt),
  ..data.block.map(((name, value)) => stack(spacing: 2pt, small(name), if value == "" { hide[X] } else { value })),
)

#let facts() = grid(
  columns: (1fr,) * data.across,
  gutter: 6pt,
  inset: 6pt,
  ..data.facts.map(fact => grid.cell(fill: wash, breakable: false, stroke: (top: 2pt + rgb(fact.colour)), stack(
    spacing: 3pt,
    text(data.fact-size * 1pt, weight: "bold", fact.value),
    small(fact.label),
  ))),
)

// A cell is its text, or a dictionary of the text and what sets it apart.
#let body-cell(cell) = {
  if type(cell) == str { return cell }
  let body = cell.text
  let options = (breakable: "tall" in cell)
  if "rtl" in cell {
    body = text(dir: rtl, par(body))
    options.align = right
  }
  if "bar" in cell {
    body = place(left, rect(width: cell.bar * 100%, height: 0.96em, fill: bar)) + body
  }
  if "fill" in cell {
    body = text(fill: rgb(cell.ink), weight: "bold", body)
    body = block(width: 100%, outset: 0.2em, radius: 1.5pt, fill: rgb(cell.fill), body)
  }
  table.cell(..options, body)
}

#let heading-cell(cell) = {
  let body = text(weight: "bold", fill: navy, cell.text)
  if cell.turned > 0 { body = rotate(-90deg, reflow: true, block(width: cell.turned * 1em, body)) }
  if data.form {
    table.cell(fill: rgb("#dce6f1"), align: center + horizon, body)
  } else {
    table.cell(fill: wash, align: bottom, stroke: (top: none, bottom: 0.9pt + navy), body)
  }
}

#let group-cell(group) = table.cell(colspan: group.span, fill: navy, align: center + horizon, {
  text(fill: white, weight: "bold", group.text)
})

#let table-part(part) = {
  set text(part.size * 1pt)
  set table.cell(breakable: false)
  table(
    columns: part.widths.map(width => width * 1pt),
    align: part.aligns.map(name => (left: left, center: center, right: right).at(name)),
    inset: part.padding * 1pt,
    stroke: if data.form { ruling } else { (x: none, y: 0.5pt + rule) },
    table.header(..part.groups.map(group-cell), ..part.headings.map(heading-cell)),
    ..part.cells.map(body-cell),
  )
}

#let table-section(section) = {
  if section.title != "" { heading(level: 2, section.title) }
  caption(section.caption)
  for (at, part) in section.parts.enumerate() {
    if section.parts.len() > 1 { v(8pt) + caption[Columns, part #(at + 1) of #section.parts.len()] }
    table-part(part)
  }
  if section.cut != "" { warnings((section.cut,)) }
  if section.help.len() > 0 {
    set text(7pt, fill: muted)
    let entries = section.help.map(((name, about)) => [#text(fill: ink, weight: "bold", name) #about])
    grid(columns: (1fr, 1fr), column-gutter: 16pt, row-gutter: 3pt, ..entries)
  }
}

#let chart-row(charts) = block(breakable: false, above: 16pt, grid(
  columns: (1fr,) * charts.len(),
  column-gutter: 4%,
  row-gutter: 6pt,
  ..charts.map(chart => heading(level: 2, chart.title) + caption(chart.caption)),
  ..charts.map(chart => image(bytes(chart.svg), format: "svg", width: chart.width * 1pt)),
))

#let signatures = block(breakable: false, above: 18pt, {
  let lines(role, name) = {
    text(8pt, weight: "bold", fill: navy, role)
    grid(
      columns: (auto, 1fr),
      column-gutter: 5pt,
      align: bottom,
      inset: (top: 8pt, bottom: 2pt),
      stroke: (column, _) => if column == 1 { (bottom: ruling) },
      small[Name], text(8pt, name + hide[X]),
      small[Date], text(8pt, hide[X]),
      small[Signature], v(14pt),
    )
  }
  grid(
    columns: (1fr,) * 3,
    column-gutter: 18pt,
    lines([Prepared by], data.author), lines([Checked by], ""), lines([Approved by], ""),
  )
})

#heading(level: 1, data.title)
#title-block
#if data.remarks.len() > 0 { small(data.remarks.map(((name, value)) => name + ": " + value).join("   ·   ")) }
#if data.headline != "" { block(above: 12pt, below: 12pt, text(10.5pt, data.headline)) }
#if data.facts.len() > 0 { facts() }
#if data.warnings.len() > 0 { warnings(data.warnings) }
#for section in data.sections {
  if "charts" in section { chart-row(section.charts) } else { table-section(section) }
}
#if data.notes.len() > 0 {
  // Short notes go with the signatures, so that nobody signs an otherwise empty page.
  let short = data.notes.len() <= 12 and data.notes.join().len() < 2000
  block(above: 16pt, sticky: short, breakable: not short, {
    heading(level: 2)[Notes]
    set text(8pt)
    list(spacing: 4pt, ..data.notes)
  })
}
#signatures
