// The panel's protocol. Every value is a plain string, so nothing that an entrant wrote is read as markup.
#let contest = json(sys.inputs.contest)
#let (facts, tables, words) = json(sys.inputs.document)

#let ink = rgb(contest.colour)
#let grey = luma(90)
#let widths = (
  place: 13mm, call: 26mm, name: 3fr, rank: 1.3fr, location: 2.4fr, category: 1.4fr, status: 1.4fr,
  rank_achieved: 22mm, team: 1fr, members: 3fr, ruling: 1fr, reason: 1fr,
  judge: 38mm, date: 30mm, received: 30mm, protest: 16mm, answer: 1fr, kind: 55mm, outcome: 30mm,
  self_test: 2fr, by_ear: 2fr, unheard: 1fr, seed: 44mm, sample: 2fr, to_hear: 1fr,
)
#let figures = ("claimed_qsos", "counted_qsos", "multipliers", "claimed_score", "score", "found", "missing", "unclear", "drawn_from")

#set document(title: words.title + " · " + contest.title, author: contest.organiser)
#set text(font: "Libertinus Serif", lang: contest.language, size: 10pt)
#set page(paper: "a4", flipped: true, margin: (x: 16mm, top: 16mm, bottom: 20mm), footer: context {
  set text(8.5pt, fill: grey)
  [#contest.title · #words.status #h(1fr) #counter(page).display("1 / 1", both: true)]
})
#show heading: set text(12.5pt, weight: "semibold", fill: ink)
#show heading: set block(above: 9mm, below: 3mm)

#grid(
  columns: (1fr, auto),
  stack(
    spacing: 4mm,
    ..if contest.organiser != "" { (text(9pt, tracking: 0.12em, fill: grey, upper(contest.organiser)),) },
    text(24pt, weight: "semibold", fill: ink, words.title),
    text(15pt, contest.title),
    text(11pt)[#contest.days · #strong(words.status)],
  ),
  if contest.logo != none { image(contest.logo, width: 50mm, height: 24mm, fit: "contain") },
)
#line(length: 100%, stroke: 1pt + rgb(contest.accent))
#facts.map(((label, value)) => box[#label: #strong(value)]).join(h(8mm))

// A row stays on one page, unless it has a text that in the narrowest column would not fit on any.
#let longest-whole-text = 300
#let cells-of(row) = {
  let is-long = row.any(value => value.codepoints().len() > longest-whole-text)
  row.map(table.cell.with(breakable: is-long))
}

#let results-table(sheet) = table(
  columns: sheet.columns.map(column => widths.at(column.key, default: 20mm)),
  align: sheet.columns.map(column => if column.key in figures { right } else { left }),
  stroke: (_, row) => (bottom: if row == 0 { 0.7pt + ink } else { 0.3pt + luma(200) }),
  inset: (x: 1.4mm, y: 1.5mm),
  table.header(..sheet.columns.map(column => align(bottom, text(8.5pt, fill: grey, column.heading)))),
  ..sheet.rows.map(cells-of).flatten(),
)

#for sheet in tables {
  heading(sheet.title)
  results-table(sheet)
}

// Without a list of judges, the two who always sign get empty lines.
#let signers = if contest.judges == () { words.roles.map(role => (role: role, name: "")) } else { contest.judges }
#let blank = line(length: 100%, stroke: 0.4pt)
#block(breakable: false, above: 14mm, grid(
  columns: (65mm, 60mm, 1fr),
  column-gutter: 6mm,
  row-gutter: 10mm,
  align: bottom,
  ..signers.map(judge => (if judge.role == "" { words.judge } else { judge.role }, blank, judge.name)).flatten(),
  words.date, blank,
))
