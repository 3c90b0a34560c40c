#let sheet = json(bytes(sys.inputs.data))
#let accent = rgb("#9a3412")
#let faint(body) = text(size: 8.5pt, fill: rgb("#4b5563"), weight: "regular", body)

#set document(title: sheet.kind + ": " + sheet.title, author: sheet.supplier, date: none)
#set text(font: "Source Sans Pro", size: 10pt, lang: sheet.language, fill: rgb("#1f2937"))
#set par(leading: 0.5em)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 20mm, bottom: 24mm),
  footer: context faint[#sheet.contact \ #sheet.footer #h(1fr) #counter(page).display("1 / 1", both: true)],
)
#show heading.where(level: 1): set text(size: 22pt)
#show heading.where(level: 2): set text(size: 13pt, fill: accent)
#show heading.where(level: 2): set block(above: 1.6em, below: 0.5em)
#set table.cell(breakable: false)

#faint[#sheet.supplier · #sheet.kind]
#v(-0.9em)
= #sheet.title
#sheet.validity
#v(-0.4em)
#line(length: 100%, stroke: 2pt + rgb("#c2410c"))
#if sheet.warning != "" { block(fill: rgb("#fef3c7"), inset: 8pt, width: 100%, strong(sheet.warning)) }

#let cells(row, width) = {
  let weight = if row.style == "part" { "regular" } else { "semibold" }
  let label = pad(left: if row.style in ("part", "total") { 1em } else { 0em }, {
    if row.label != "" { text(weight: weight, row.label); linebreak() }
    row.notes.map(faint).join(linebreak())
  })
  let figures = row.figures.map(figure => text(weight: if row.style == "total" { "bold" } else { "regular" }, figure))
  let rule = table.hline(stroke: if row.style == "part" { 0.3pt + rgb("#eceef1") } else { 0.5pt + rgb("#d1d5db") })
  if figures.len() == 0 { return (rule, table.cell(colspan: width + 1, label)) }
  (rule, label, ..figures, ..range(width - figures.len()).map(_ => []))
}

#for section in sheet.sections {
  if section.title != "" { heading(level: 2, section.title) }
  let width = section.columns.len()
  let head = if section.columns.any(column => column != "") { (table.header([], ..section.columns.map(faint)),) } else { () }
  block(breakable: section.rows.len() > 9, table(
    columns: (1fr, ..range(width).map(_ => auto)),
    align: (x, _) => if x == 0 or (x == width and width > 1) { left } else { right },
    inset: (x, _) => (left: if x == 0 { 0pt } else { 9pt }, right: 0pt, y: 4pt),
    stroke: none,
    ..head,
    ..section.rows.map(row => cells(row, width)).flatten(),
  ))
  if section.remarks.len() > 0 { faint(section.remarks.join(" ")) }
}
