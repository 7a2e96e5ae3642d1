// Reads the data that conformance/report/attachments.cpp encodes, and makes elements. Text only ever becomes text nodes.

/** From the worst to the best. */
const VERDICTS = ["error", "violation", "undefined", "inconclusive", "allowed", "identical", "unsupported"];

/** By the value of the Verdict enumeration. */
const PIXEL_VERDICTS = ["unsupported", "identical", "allowed", "inconclusive", "undefined", "violation"];

const byId = (id) => document.getElementById(id);
const numberFormat = new Intl.NumberFormat("en");
const counted = (count, noun) => `${numberFormat.format(count)} ${noun}${count === 1 ? "" : "s"}`;

/** `kind` is a tag with its classes, such as "p.quiet". Children that are null, false or empty are left out. */
function element(kind, attributes = {}, ...children) {
  const [tag, ...classes] = kind.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else if (value !== undefined) made.setAttribute(name, value);
  }
  fill(made, ...children);
  return made;
}

function fill(parent, ...children) {
  parent.replaceChildren();
  for (const child of children.flat(2)) {
    if (child || child === 0) parent.append(child);
  }
}

const verdictBadge = (verdict) => element("span.verdict", { "data-verdict": verdict }, verdict);

function swatch([red, green, blue]) {
  const made = element("span.swatch");
  made.style.background = `rgb(${red} ${green} ${blue})`;
  return made;
}

/** The folder, with its slash, and the rest. */
function splitPath(path) {
  const cut = path.lastIndexOf("/") + 1;
  return [path.slice(0, cut), path.slice(cut)];
}

async function inflate(id) {
  const text = atob(byId(id).textContent);
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; ++i) packed[i] = text.charCodeAt(i);
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

const decodeText = (bytes) => new TextDecoder().decode(bytes);

// The script starts before the attachments, which follow it, have been read.
const documentRead = new Promise((resolve) => document.addEventListener("DOMContentLoaded", resolve));

async function attachment(number) {
  if (number === undefined) return null;
  await documentRead;
  return inflate(`data-${number}`);
}

/** The two images of a result and what was judged of each pixel. A pixel's place counts from the top left. */
class Pictures {
  constructor({ width, height, boundBytes }, golden, driver, judged) {
    Object.assign(this, { width, height, golden, driver: driver ?? golden, boundsAreBytes: boundBytes === 1 });
    for (let i = 4; i < golden.length; ++i) golden[i] += golden[i - 4];
    for (let i = 0; driver && i < driver.length; ++i) driver[i] += golden[i];
    if (!judged) return;
    const count = width * height;
    this.verdicts = judged.subarray(0, count);
    this.first = new Uint32Array(count + 1);
    for (let i = 0; i < count; ++i) this.first[i + 1] = this.first[i] + judged[count + i];
    this.bounds = this.boundsAreBytes ? judged.subarray(2 * count) : new Float32Array(judged.slice(2 * count).buffer);
  }

  /** `y` counts from the bottom, as in GL. */
  place(x, y) {
    return (this.height - 1 - y) * this.width + x;
  }

  largestDifference(place) {
    let largest = 0;
    for (let i = 4 * place; i < 4 * place + 4; ++i) largest = Math.max(largest, Math.abs(this.golden[i] - this.driver[i]));
    return largest;
  }

  /** Null for a pixel that differs and was not judged. */
  verdict(place) {
    if (this.verdicts) return PIXEL_VERDICTS[this.verdicts[place]];
    return this.largestDifference(place) === 0 ? "identical" : null;
  }

  /** Each is the low and the high bound of four channels. */
  alternatives(place) {
    const found = [];
    for (let i = this.first?.[place]; i < this.first?.[place + 1]; ++i) {
      const bounds = Array.from(this.bounds.subarray(8 * i, 8 * i + 8), (bound, j) =>
        this.boundsAreBytes ? (bound + this.golden[4 * place + (j % 4)]) & 255 : bound);
      found.push({ low: bounds.slice(0, 4), high: bounds.slice(4) });
    }
    return found;
  }
}

async function loadEvidence(evidence = {}) {
  const names = ["source", "referenceLog", "driverLog", "golden", "driver", "verdicts"];
  const [source, referenceLog, driverLog, golden, driver, judged] =
    await Promise.all(names.map((name) => attachment(evidence[name])));
  return {
    source: source && decodeText(source),
    referenceLog: referenceLog && decodeText(referenceLog),
    driverLog: driverLog && decodeText(driverLog),
    pictures: golden && new Pictures(evidence, golden, driver, judged),
  };
}
