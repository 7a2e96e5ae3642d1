// Paints a result's images, and says what one pixel holds and may hold.

/** The same in both themes, since they lie on an image. */
const MAP_COLORS = {
  violation: [255, 48, 64], undefined: [186, 110, 255], inconclusive: [245, 190, 40], allowed: [44, 130, 201],
  unjudged: [255, 140, 40], identical: [40, 43, 50], unsupported: [120, 120, 120],
};

/** The colours of the difference image that `diff` writes: the largest error of each band, its name and its colour. */
const DIFFERENCE_BANDS = [
  [0, "equal", MAP_COLORS.identical], [1, "by 1", [50, 90, 255]], [4, "by 2 to 4", [0, 220, 230]],
  [32, "by 5 to 32", [255, 48, 64]], [255, "by more", [255, 230, 0]],
];

/** `paint(pixels, offset)` sets the first three bytes of one pixel. */
function paintImage({ width, height }, paint) {
  const image = new ImageData(width, height);
  image.data.fill(255);
  for (let offset = 0; offset < image.data.length; offset += 4) paint(image.data, offset);
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

/** `channels` is "rgb", "rgba" or the number of one. */
function paintColors(pictures, bytes, channels) {
  const only = Number.parseInt(channels, 10);
  return paintImage(pictures, (pixels, offset) => {
    for (let i = 0; i < 3; ++i) pixels[offset + i] = bytes[offset + (only >= 0 ? only : i)];
    if (channels !== "rgba") return;
    const place = offset / 4, alpha = bytes[offset + 3] / 255;
    const behind = (((place % pictures.width) >> 3) + ((place / pictures.width) >> 3)) % 2 ? 150 : 200;
    for (let i = 0; i < 3; ++i) pixels[offset + i] = pixels[offset + i] * alpha + behind * (1 - alpha);
  });
}

/** Also gives the legend, and the places of the pixels of the worst kind. Where nothing differs, the golden shows dimly. */
function paintMap(pictures, kind) {
  const classes = kind === "difference" ? DIFFERENCE_BANDS.map(([, name, color]) => ({ name, color })).reverse()
    : Object.entries(MAP_COLORS).map(([name, color]) => ({ name, color }));
  const byName = Object.fromEntries(classes.map((each) => [each.name, Object.assign(each, { places: [] })]));
  const { golden } = pictures;
  const canvas = paintImage(pictures, (pixels, offset) => {
    const place = offset / 4, error = kind === "difference" ? pictures.largestDifference(place) : 0;
    const name = kind === "difference" ? DIFFERENCE_BANDS.find(([most]) => error <= most)[1] : pictures.verdict(place) ?? "unjudged";
    const { color, places } = byName[name];
    const shade = color === MAP_COLORS.identical ? (golden[offset] + 2 * golden[offset + 1] + golden[offset + 2]) / 18 - 16 : 0;
    for (let i = 0; i < 3; ++i) pixels[offset + i] = color[i] + shade;
    places.push(place);
  });
  const present = classes.filter((each) => each.places.length > 0);
  const legend = present.map(({ name, color, places }) => element("span", {}, swatch(color), `${numberFormat.format(places.length)} ${name}`));
  return { canvas, legend, worst: present[0].color === MAP_COLORS.identical ? [] : present[0].places };
}

const shellWord = (word) => (/^[\w./+:=,@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function boundsText(low, high) {
  const text = (bound) => String(Number.isInteger(bound) ? bound : Number(bound.toPrecision(7))).replace("Infinity", "∞");
  return low === high ? text(low) : `${text(low)} … ${text(high)}`;
}

function describePixel(pictures, input, [x, y], pinned) {
  const place = pictures.place(x, y), verdict = pictures.verdict(place);
  const [golden, driver] = [pictures.golden, pictures.driver].map((bytes) => [...bytes.subarray(4 * place, 4 * place + 4)]);
  const alternatives = pictures.alternatives(place);
  // Other bounds are in the target's own units, of which the images hold only a rounding.
  const outside = ({ low, high }, i) => pictures.boundsAreBytes && (driver[i] < low[i] || driver[i] > high[i]);
  const distance = ({ low, high }) => driver.reduce((sum, value, i) => sum + Math.max(0, low[i] - value, value - high[i]), 0);
  const nearest = alternatives.toSorted((a, b) => distance(a) - distance(b))[0];
  const row = (kind, label, cells) => element(kind, {}, element("th", { scope: "row" }, label), cells);
  const cell = (text, wrong) => element(wrong ? "td.outside" : "td", { title: text }, text);
  const signed = (value) => (value === 0 ? "" : `(${value > 0 ? "+" : "−"}${Math.abs(value)}) `);
  return [
    element("div.bar", {}, element("h3", {}, `Pixel (${x}, ${y})`),
      verdict ? verdictBadge(verdict) : element("span.quiet", {}, "differs, and was not judged"),
      pinned && element("span.quiet", {}, "pinned"),
      alternatives.length > 0 && !pictures.boundsAreBytes && element("span.quiet", {}, "The bounds are in the target's own units."),
      element("span.gap"),
      element("code.quiet.command", { title: "Shows this pixel's history" }, `refgl pixel ${shellWord(input)} ${x} ${y}`)),
    element("table", {},
      element("tr", {}, element("td"), ["red", "green", "blue", "alpha"].map((name) => element("th", { scope: "col" }, name))),
      row("tr", [swatch(golden), "Golden"], golden.map((value) => cell(String(value)))),
      row("tr", [swatch(driver), "Driver"], driver.map((value, i) =>
        cell(signed(value - golden[i]) + value, verdict === "violation" && nearest && outside(nearest, i)))),
      alternatives.map((each, n) => row(pictures.boundsAreBytes && distance(each) === 0 ? "tr.holds" : "tr",
        [pictures.boundsAreBytes && swatch(each.low.map((low, i) => (low + each.high[i]) / 2)), n === 0 ? "Permitted" : "or"],
        each.low.map((low, i) => cell(boundsText(low, each.high[i])))))),
  ];
}
