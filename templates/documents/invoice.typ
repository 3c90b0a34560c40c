#let doc = json(bytes(sys.inputs.data))
#let words = doc.words
#let (ink, accent, warm, grey, rule) = ("#1f2937", "#c2410c", "#fff4ec", "#5b6472", "#d8dce2").map(rgb)
#let faint(body) = text(size: 8.5pt, fill: grey, weight: "regular", body)
#let title(body) = text(size: 11.5pt, weight: "semibold", fill: accent, body)
#let bold(body) = text(weight: "semibold", body)

#set document(title: doc.title + " " + doc.number, author: doc.supplier, date: none)
#set text(font: "Source Sans Pro", size: 10pt, lang: doc.language, fill: ink, number-width: "tabular")
#set par(leading: 0.5em, spacing: 0.7em)
// The largest of the sizes at which the text fits.
#let fitted(body, width, height, sizes) = context {
  let fits(size) = measure(text(size: size, body), width: width).height <= height
  text(size: sizes.filter(fits).at(0, default: sizes.last()), body)
}
// A reference or an address without spaces may break anywhere, rather than leave the page.
#let wrapping(body) = {
  show regex("\\S{29,}"): word => word.text.clusters().map(box).join()
  body
}
#set page(
  paper: "a4",
  margin: (left: 25mm, right: 20mm, top: 20mm, bottom: 26mm + 3mm * calc.max(0, doc.footer.map(line => calc.ceil(line.clusters().len() / 120)).sum() - 3)),
  footer-descent: 7mm,
  background: place(top, rect(width: 100%, height: 5mm, fill: accent)),
  header: context if counter(page).get().first() > 1 { faint[#doc.supplier #h(1fr) #doc.title #doc.number] },
  footer: context {
    line(length: 100%, stroke: 0.4pt + rule)
    set text(size: 7.5pt, fill: grey)
    grid(columns: (1fr, auto), gutter: 1em, doc.footer.join(linebreak()), counter(page).display("1 / 1", both: true))
  },
)
#show heading.where(level: 1): set text(size: 20pt, weight: "semibold")
#show heading.where(level: 2): set text(size: 11.5pt, weight: "semibold", fill: accent)
#show heading: set block(above: 1.3em, below: 0.6em)
#set table.cell(breakable: false)

// The first column takes the room. Its head is the table's title, which so repeats on every page.
#let listing(heads, rows, left-columns: 1, inset: 4.5pt, closing: none) = block(above: 1.6em, breakable: rows.len() > 4, table(
  columns: (1fr, ..heads.slice(1).map(_ => auto)),
  align: (x, y) => (if x < left-columns { left } else { right }) + (if y == 0 { bottom } else { top }),
  inset: (x, y) => (left: if x == 0 { 0pt } else { 14pt }, right: 0pt, y: if y == 0 { 4.5pt } else { inset }),
  stroke: (_, y) => (bottom: if y == 0 { 0.8pt + accent } else { 0.4pt + rule }),
  table.header(title(heads.first()), ..heads.slice(1).map(faint)),
  ..rows.flatten(),
  ..if closing != none { (table.hline(stroke: 0.8pt + ink), ..closing.map(cell => table.cell(stroke: none, strong(cell)))) },
))
#let facts(pairs) = grid(
  columns: (auto, 1fr), column-gutter: 1em, row-gutter: 0.62em, align: left + top,
  ..pairs.map(((label, value)) => (text(fill: grey, label), value)).flatten(),
)

// The address lies where the window of a DIN 5008 form B envelope is.
#block(height: 25mm, below: 0pt, text(size: if doc.supplier.len() > 60 { 11pt } else { 17pt }, weight: "bold", fill: accent, doc.supplier))
#grid(
  columns: (80mm, 1fr, 76mm),
  {
    block(height: 17.7mm, below: 0pt, align(bottom, pad(bottom: 3mm, text(size: 7pt, fill: grey, doc.sender))))
    fitted(doc.address.join(linebreak()), 80mm, 27.3mm, (11pt, 10pt, 9pt, 8pt, 7pt))
    v(8mm)
  },
  [],
  pad(top: 5mm, text(size: 9pt, facts(doc.about.map(((label, value)) => (label, wrapping(value)))))),
)

#heading(level: 1)[#doc.title #h(0.3em) #text(size: 12pt, weight: "regular", fill: grey, doc.period)]
#doc.reason

#let pay = doc.payment
#let tone = if pay.due { (fill: warm, text: accent) } else { (fill: rgb("#ecf8f1"), text: rgb("#166534")) }
#block(above: 1em, width: 100%, fill: tone.fill, radius: 6pt, inset: 14pt, breakable: false, grid(
  columns: (1fr, auto), gutter: 14pt, align: (left + horizon, center + horizon),
  {
    bold(pay.label)
    block(above: 0.8em, below: 1.1em)[#text(size: 26pt, weight: "bold", fill: tone.text, pay.amount) #if pay.due [#h(0.5em) #text(size: 12pt, pay.when)]]
    if pay.due { facts(pay.how.map(((label, value)) => (label, bold(value)))) } else { pay.when }
  },
  if pay.qr != "" {
    box(fill: white, inset: 3mm, radius: 3pt, image(bytes(pay.qr), format: "svg", width: 25mm, alt: pay.scan))
    block(above: 0.5em, width: 34mm, text(size: 7.5pt, fill: grey, pay.scan))
  },
))

#if doc.new_advance != none {
  let advance = doc.new_advance
  block(above: 0.8em, width: 100%, stroke: 0.6pt + rule, radius: 6pt, inset: (x: 14pt, y: 11pt), breakable: false, grid(
    columns: (auto, 1fr), gutter: 18pt, align: horizon,
    [#bold(advance.label) \ #v(-0.2em) #text(size: 15pt, weight: "bold", advance.amount)], faint(advance.why),
  ))
}

#if doc.summary.len() > 0 {
  let rows = doc.summary.map(((label, amount, stressed)) => if stressed { (bold(label), bold(amount)) } else { (label, amount) })
  listing((words.summary, ""), rows.slice(0, -1), closing: rows.last())
  pagebreak(weak: true)
}

#if doc.readings.len() > 0 {
  let end(one) = {
    let origin = if one.estimated { text(fill: accent, weight: "semibold", one.origin) } else { one.origin }
    [#if one.estimated [≈ ]#one.value \ #faint[#one.day \ #origin]]
  }
  listing(words.readings, doc.readings.map(one => ([#bold(one.what) \ #faint(one.meter)], ..one.ends.map(end), bold(one.used))))
}

// One cell to a line, so that no page break parts it from its explanation.
#let charge(..cells) = grid(columns: (1fr, 46mm, 12mm, 30mm), column-gutter: 6pt, align: (left, left, right, right).map(side => side + bottom), ..cells)
#block(above: 1.6em, table(
  columns: 1fr, inset: (x: 0pt, y: 5pt), stroke: (_, y) => (bottom: if y == 0 { 0.8pt + accent } else { 0.4pt + rule }),
  table.header(charge(title(words.lines.first()), ..words.lines.slice(1).map(faint))),
  ..doc.lines.map(one => {
    charge(bold(one.label), ..one.cells.slice(0, -1), bold(one.cells.last()))
    block(above: 0.55em, faint(one.sentences.join(if one.sentences.len() > 3 { linebreak() } else { " " })))
  }),
))
#if doc.deductions.len() > 0 { text(size: 9pt, listing(words.deductions, doc.deductions, left-columns: 2, inset: 3pt)) }
#block(above: 1.6em, breakable: false, listing(words.vat, doc.vat, closing: doc.totals))

// Kept on one page, unless it is longer than one.
#let together(body) = layout(room => block(breakable: measure(body, width: room.width).height > room.height, body))
#if doc.heat != none { v(2em, weak: true); together({
  let heat = doc.heat
  heading(level: 1, words.heat)
  let bars(chart) = block(breakable: false, above: 1.8em, {
    heading(level: 2, chart.title)
    grid(
      columns: (58mm, 1fr, 24mm), column-gutter: 8pt, row-gutter: 4pt, align: (left + horizon, left + horizon, right + horizon),
      ..chart.bars.map(((label, value, share, own)) => (
        label, rect(width: share * 100%, height: 11pt, radius: 2pt, fill: if own { accent } else { rgb("#b8bfca") }),
        if own { bold(value) } else { value },
      )).flatten(),
    )
    faint(chart.note)
  })
  bars(heat.charts.first())
  if heat.months != none {
    block(breakable: false, above: 1.8em, {
      heading(level: 2, heat.months.title)
      let column(share, fill) = rect(width: 4.5mm, height: share * 28mm, radius: (top: 1.5pt), fill: fill)
      grid(
        columns: heat.months.columns.map(_ => 1fr), row-gutter: 4pt, align: center + bottom,
        ..heat.months.columns.map(one => grid(columns: 2, gutter: 1pt, column(one.at(1), rgb("#b8bfca")), column(one.at(2), accent))),
        ..heat.months.columns.map(one => faint(one.at(0))),
        ..heat.months.columns.map(one => text(size: 8.5pt, one.at(3))),
      )
      faint(heat.months.note)
    })
  }
  heat.charts.slice(1).map(bars).join()
  if heat.figures.len() > 0 {
    block(above: 1em, breakable: false, grid(
      columns: heat.figures.map(_ => 1fr), gutter: 6pt, fill: warm, inset: 9pt,
      ..heat.figures.map(((label, value)) => [#text(size: 13pt, weight: "bold", value) \ #faint(label)]),
    ))
  }
  if heat.notes.len() > 0 {
    block(above: 1.6em, grid(
      columns: heat.notes.map(_ => 1fr), gutter: 14pt,
      ..heat.notes.map(((title, body)) => [#bold(title) \ #faint(wrapping(body))]),
    ))
  }
})}
