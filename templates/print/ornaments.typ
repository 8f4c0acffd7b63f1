// The drawings on a certificate.

// The body in a box of this size, made smaller until all of it is inside.
#let fit(width, height, body, at: horizon) = context {
  let factor = 1.0
  let laid-out(factor) = block(width: width / factor, align(center, body))
  while factor > 0.2 and measure(laid-out(factor)).height * factor > height + 0.01mm { factor *= 0.9 }
  box(width: width, height: height, place(at + center, scale(factor * 100%, reflow: true, laid-out(factor))))
}

// One line that is never broken, such as a call, made smaller if it is too wide.
#let squeeze(width, body) = context {
  let natural = measure(body).width
  scale(calc.min(1, width / calc.max(natural, 1pt)) * 100%, reflow: true, box(width: natural + 1pt, body))
}

// A frame that spells a word in Morse code a whole number of times. `lengths` are marks and gaps by turns, in dots.
#let morse-frame(lengths, width, height, colour) = {
  let perimeter = 2 * (width + height)
  let repeats = calc.max(1, calc.round(perimeter / (lengths.sum() * 0.75mm)))
  let dot = perimeter / (repeats * lengths.sum())
  // A round cap adds half a dot to each end of a mark.
  let dashes = lengths.enumerate().map(((index, length)) => dot * (length + if calc.even(index) { -0.99 } else { 0.99 }))
  rect(width: width, height: height, stroke: (paint: colour, thickness: dot, cap: "round", join: "round", dash: dashes))
}

// Faint rings that spread from a point on the page's centre line.
#let waves(centre-y, colour) = for ring in range(26) {
  let radius = 24mm + ring * 3mm + ring * ring * 0.16mm
  place(top + center, dy: centre-y - radius, circle(radius: radius, stroke: 0.3pt + colour.lighten(76%)))
}

// A guilloche rosette with the place in Roman figures, or with a radio mast when the award is not for a place.
#let medallion(taken, size, colour, ink) = box(width: size, height: size, {
  let centred(body) = place(center + horizon, body)
  let petals(count, width, height, stroke) = for step in range(count) {
    centred(rotate(180deg * step / count, ellipse(width: width * size, height: height * size, stroke: stroke)))
  }
  petals(18, 1, 0.56, 0.4pt + colour)
  petals(24, 0.8, 0.56, 0.25pt + colour.darken(15%))
  centred(circle(radius: 0.28 * size, fill: ink, stroke: 1.2pt + colour))
  centred(circle(radius: 0.245 * size, stroke: 0.4pt + colour.lighten(30%)))
  centred(if taken == none {
    image(bytes(read("mast.svg").replace("currentColor", colour.lighten(45%).to-hex())), width: 0.33 * size)
  } else {
    let figure = if taken <= 3 { numbering("I", taken) } else { str(taken) }
    text(0.27 * size, weight: "semibold", fill: colour.lighten(55%), figure)
  })
})
