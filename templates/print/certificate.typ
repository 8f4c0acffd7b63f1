// One certificate on A4. Every value is a plain string, so nothing that an entrant wrote is read as markup.
#import "ornaments.typ": fit, medallion, morse-frame, squeeze, waves

#let contest = json(sys.inputs.contest)
#let (certificate, morse, url, qr, words) = json(sys.inputs.document)

#let ink = rgb(contest.colour)
#let accent = rgb(contest.accent)
#let grey = rgb("#565c66")
#let silver = rgb("#8d98a5")
#let bronze = rgb("#b0703f")
#let metal = if certificate.place == 2 { silver } else if certificate.place == 3 { bronze } else { accent }
#let spaced(size, body, ..style) = text(size, tracking: 0.16em, ..style, upper(body))
// A name typed without spaces may break anywhere rather than run off the page.
#let wrappable(name) = name.split(" ").map(word => {
  if word.split("-").any(piece => piece.clusters().len() > 25) { word.clusters().join("\u{200b}") } else { word }
}).join(" ")

#set document(title: certificate.title + " · " + certificate.recipient, author: contest.organiser)
#set text(font: "Libertinus Serif", lang: contest.language, size: 13pt, fill: ink, hyphenate: false)
#set par(leading: 0.5em, spacing: 0pt)
#set align(center)
#set page(paper: "a4", margin: 0pt, background: {
  place(center + horizon, rect(width: 190mm, height: 277mm, stroke: 2.2mm + ink, fill: rgb("#fffdf7")))
  place(center + horizon, morse-frame(morse, 181mm, 268mm, metal))
  place(center + horizon, box(width: 176mm, height: 263mm, clip: true, waves(166.5mm, metal)))
  place(center + horizon, rect(width: 176mm, height: 263mm, stroke: 0.4pt + ink))
})

// Each part has a box of its own on the page, and shrinks to fit it.
#let part(top-edge, height, body, at: horizon) = place(top + center, dy: top-edge, fit(152mm, height, body, at: at))

#part(24mm, 27mm, stack(
  spacing: 3.5mm,
  ..if contest.logo != none { (image(contest.logo, height: 18mm),) },
  ..if contest.organiser != "" { (spaced(9.5pt, contest.organiser, fill: grey),) },
))
#part(52mm, 21mm, stack(
  spacing: 3.6mm,
  text(19pt, weight: "semibold", contest.title),
  text(style: "italic", fill: grey, contest.days),
))
#part(78mm, 22mm, spaced(if certificate.title.clusters().len() > 14 { 27pt } else { 44pt }, certificate.title))
#part(101mm, 8mm, text(14pt, style: "italic", fill: grey, words.awarded))
#part(112mm, 48mm, stack(
  spacing: 5.5mm,
  if certificate.recipient_is_call {
    squeeze(150mm, text(54pt, weight: "semibold", tracking: 0.04em, slashed-zero: true, certificate.recipient))
  } else {
    text(29pt, weight: "semibold", wrappable(certificate.recipient))
  },
  ..if certificate.details != () {
    let size = if certificate.details.len() > 1 { 15pt } else { 19pt }
    (text(size, certificate.details.map(wrappable).join(linebreak())),)
  },
  ..if certificate.location != "" { (text(12.5pt, fill: grey, certificate.location),) },
))
#place(top + center, dy: 164.5mm, medallion(certificate.place, 38mm, metal, ink))
#part(209.5mm, 25mm, at: top, stack(
  spacing: 3.6mm,
  spaced(16pt, certificate.achievement, weight: "semibold"),
  ..if certificate.standing != "" { (text(14pt, certificate.standing),) },
  text(12.5pt, fill: grey, certificate.figures),
))

#let signature(judge) = stack(
  spacing: 1.6mm,
  box(height: 11mm, if judge.signature != none { image(judge.signature, width: 35mm, height: 13mm, fit: "contain") }),
  line(length: 35mm, stroke: 0.4pt + grey),
  fit(if contest.judges.len() > 2 { 39mm } else { 50mm }, 10mm, at: top, [#text(10.5pt, judge.name) \ #text(9pt, style: "italic", fill: grey, judge.role)]),
)
#let code() = link(url, stack(spacing: 2mm, image(bytes(qr), format: "svg", width: 18mm), text(7pt, words.verify)))
#let feet = contest.judges.slice(0, calc.min(3, contest.judges.len())).map(signature)
#if url != none { feet.insert(calc.ceil(feet.len() / 2), code()) }
#if feet != () {
  place(top + center, dy: 239mm, box(width: 162mm, grid(columns: (1fr,) * feet.len(), ..feet)))
}
#part(266mm, 11mm, stack(
  spacing: 2.2mm,
  ..if not contest.final { (spaced(8pt, words.provisional, weight: "semibold", fill: rgb("#a32b24")),) },
  text(8.5pt, fill: grey, tracking: 0.06em, words.number),
))
