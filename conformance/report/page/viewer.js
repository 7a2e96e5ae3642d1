// The golden, the driver's image and the map, side by side. The three share one zoom, one centre and one pixel.

const LARGEST_SCALE = 96;
const GRID_FROM_SCALE = 10;
const MOST_RINGS = 40;

class Viewer {
  constructor() {
    this.canvases = [...byId("panes").querySelectorAll("canvas")];
    for (const canvas of this.canvases) this.listenTo(canvas);
    byId("panes").addEventListener("keydown", (event) => this.onKey(event));
    byId("zoom-in").addEventListener("click", () => this.zoom(2));
    byId("zoom-out").addEventListener("click", () => this.zoom(1 / 2));
    byId("zoom-fit").addEventListener("click", () => this.fit());
    byId("next-pixel").addEventListener("click", () => this.stepThroughWorst(1));
    byId("swap").addEventListener("click", () => this.swap());
    for (const id of ["channels", "map-kind"]) byId(id).addEventListener("input", () => this.paint());
    new ResizeObserver(() => (this.fitted ? this.fit() : this.draw())).observe(this.canvases[0]);
  }

  /** `pictures` may be null. */
  show(result, pictures) {
    Object.assign(this, { result, pictures, hovered: null, pinned: null });
    byId("viewer").hidden = !pictures;
    if (!pictures) return;
    fill(byId("driver-name"), result.driver);
    this.scale = null;
    this.paint();
    const named = result.findings.find(({ pixel }) => pixel && this.contains(pixel))?.pixel;
    const further = (a, b) => (pictures.largestDifference(b) > pictures.largestDifference(a) ? b : a);
    this.pinned = named ?? (this.worst.length > 0 ? this.pixelAt(this.worst.reduce(further)) : null);
    this.fit();
  }

  paint() {
    const { pictures } = this, channels = byId("channels").value;
    const { canvas, legend, worst } = paintMap(pictures, byId("map-kind").value);
    this.images = [paintColors(pictures, pictures.golden, channels), paintColors(pictures, pictures.driver, channels), canvas];
    this.worst = worst;
    fill(byId("legend"), legend);
    fill(byId("map-name"), byId("map-kind").selectedOptions[0].text, " ",
      element("span.quiet", {}, `${pictures.width}×${pictures.height}`));
    byId("next-pixel").disabled = worst.length === 0;
    this.draw();
  }

  /** A difference is easiest to see when one image replaces the other in place. */
  swap() {
    const [first, second] = byId("panes").querySelectorAll("figcaption");
    this.swapped = !this.swapped;
    byId("swap").ariaPressed = this.swapped;
    const content = [...first.childNodes];
    fill(first, ...second.childNodes);
    fill(second, content);
    this.draw();
  }

  contains([x, y]) {
    return x >= 0 && y >= 0 && x < this.pictures.width && y < this.pictures.height;
  }

  pixelAt(place) {
    const { width, height } = this.pictures;
    return [place % width, height - 1 - Math.floor(place / width)];
  }

  // A point is in the image's pixels, from its top left. `centre` is the one in the middle of each pane.

  pointUnder({ clientX, clientY, currentTarget }) {
    const box = currentTarget.getBoundingClientRect();
    return [this.centre[0] + (clientX - box.left - box.width / 2) / this.scale,
      this.centre[1] + (clientY - box.top - box.height / 2) / this.scale];
  }

  pixelUnder(event) {
    const [x, y] = this.pointUnder(event);
    const pixel = [Math.floor(x), this.pictures.height - 1 - Math.floor(y)];
    return this.contains(pixel) ? pixel : null;
  }

  pointOf([x, y]) {
    return [x + 0.5, this.pictures.height - y - 0.5];
  }

  fittingScale() {
    const { clientWidth, clientHeight } = this.canvases[0];
    return Math.min(clientWidth / this.pictures.width, clientHeight / this.pictures.height, LARGEST_SCALE);
  }

  fit() {
    if (!this.pictures) return;
    Object.assign(this, { scale: this.fittingScale(), centre: [this.pictures.width / 2, this.pictures.height / 2], fitted: true });
    this.draw();
  }

  /** `anchor` stays where it is on the screen. */
  zoom(factor, anchor = this.pinned ? this.pointOf(this.pinned) : this.centre) {
    const scale = Math.min(LARGEST_SCALE, this.scale * factor);
    if (scale <= this.fittingScale()) return this.fit();
    const centre = this.centre.map((value, i) => anchor[i] + (value - anchor[i]) * this.scale / scale);
    this.scale = scale;
    return this.moveTo(centre);
  }

  moveTo(centre) {
    const size = [this.pictures.width, this.pictures.height];
    this.centre = centre.map((value, i) => Math.max(0, Math.min(size[i], value)));
    this.fitted = false;
    this.draw();
  }

  /** Pans no more than it must to keep the pixel in view. */
  pin(pixel) {
    if (!this.contains(pixel)) return;
    Object.assign(this, { pinned: pixel, hovered: null });
    if (this.fitted) return this.draw();
    const { clientWidth, clientHeight } = this.canvases[0], point = this.pointOf(pixel);
    const reach = [clientWidth, clientHeight].map((side) => Math.max(0, side / 2 / this.scale - 1.5));
    return this.moveTo(this.centre.map((value, i) => Math.max(point[i] - reach[i], Math.min(point[i] + reach[i], value))));
  }

  /** Brings a pixel to the middle, large enough to see. */
  visit(pixel) {
    if (!this.pictures || !this.contains(pixel)) return;
    Object.assign(this, { pinned: pixel, hovered: null, scale: Math.max(this.scale, 16) });
    this.moveTo(this.pointOf(pixel));
    byId("viewer").scrollIntoView({ block: "nearest" });
  }

  stepThroughWorst(direction) {
    // From the whole image, the first step goes to the pixel that is pinned already.
    const from = this.pinned ? this.pictures.place(...this.pinned) - (this.fitted ? direction : 0) : -1;
    const place = direction > 0 ? this.worst.find((each) => each > from) ?? this.worst[0]
      : this.worst.findLast((each) => each < from) ?? this.worst.at(-1);
    if (place !== undefined) this.visit(this.pixelAt(place));
  }

  onKey(event) {
    const move = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    if (!move) return;
    event.preventDefault();
    const size = [this.pictures.width, this.pictures.height], stride = event.shiftKey ? 10 : 1;
    const from = this.pinned ?? this.hovered ?? size.map((side) => side >> 1);
    this.pin(from.map((value, i) => Math.max(0, Math.min(size[i] - 1, value + move[i] * stride))));
  }

  listenTo(canvas) {
    let press = null;
    canvas.addEventListener("pointerdown", (event) => {
      press = { x: event.clientX, y: event.clientY, centre: this.centre, dragged: false };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      const moved = press && [event.clientX - press.x, event.clientY - press.y];
      if (press && (press.dragged ||= Math.hypot(...moved) > 3)) {
        this.moveTo(press.centre.map((value, i) => value - moved[i] / this.scale));
      } else {
        this.hovered = this.pixelUnder(event);
        this.draw();
      }
    });
    canvas.addEventListener("pointerup", (event) => {
      if (press && !press.dragged) this.pinned = this.pixelUnder(event);
      press = null;
      this.draw();
    });
    canvas.addEventListener("pointercancel", () => { press = null; });
    canvas.addEventListener("pointerleave", () => {
      this.hovered = null;
      this.draw();
    });
    canvas.addEventListener("dblclick", (event) => (this.fitted ? this.zoom(8, this.pointUnder(event)) : this.fit()));
    canvas.addEventListener("wheel", (event) => {
      if (this.fitted && event.deltaY >= 0) return;  // There is nothing to zoom out of, so the page scrolls.
      event.preventDefault();
      this.zoom(2 ** (-event.deltaY / (event.deltaMode === 0 ? 240 : 6)), this.pointUnder(event));
    }, { passive: false });
  }

  draw() {
    if (!this.pictures || !this.scale) return;
    this.canvases.forEach((canvas, i) => this.drawPane(canvas, this.images[this.swapped && i < 2 ? 1 - i : i], i === 2));
    fill(byId("zoom-fit"), `${Math.round(this.scale * 100)}%`);
    const pixel = this.hovered ?? this.pinned;
    fill(byId("pixel"), pixel ? describePixel(this.pictures, this.result.input, pixel, String(pixel) === String(this.pinned))
      : element("p.quiet", {}, "Point at a pixel, or choose one with the arrow keys, to see its values and what is permitted there."));
  }

  drawPane(canvas, image, isMap) {
    const ratio = window.devicePixelRatio, scale = this.scale * ratio;
    canvas.width = Math.round(canvas.clientWidth * ratio);
    canvas.height = Math.round(canvas.clientHeight * ratio);
    const pen = canvas.getContext("2d");
    const origin = [canvas.width / 2 - this.centre[0] * scale, canvas.height / 2 - this.centre[1] * scale];
    const onScreen = (pixel) => this.pointOf(pixel).map((value, i) => origin[i] + value * scale);
    const stroke = (color, width) => {
      Object.assign(pen, { strokeStyle: color, lineWidth: width * ratio });
      pen.stroke();
    };
    pen.imageSmoothingEnabled = scale < 1;
    pen.drawImage(image, ...origin, image.width * scale, image.height * scale);
    if (this.scale >= GRID_FROM_SCALE) {
      pen.fillStyle = "#80808050";
      for (let x = 0; x <= image.width; ++x) pen.fillRect(Math.round(origin[0] + x * scale), origin[1], 1, image.height * scale);
      for (let y = 0; y <= image.height; ++y) pen.fillRect(origin[0], Math.round(origin[1] + y * scale), image.width * scale, 1);
    } else if (isMap && this.worst.length <= MOST_RINGS) {
      // A few wrong pixels would otherwise be too small to find.
      for (const place of this.worst) {
        pen.beginPath();
        pen.arc(...onScreen(this.pixelAt(place)), scale + 7 * ratio, 0, 2 * Math.PI);
        stroke("#ffffffb0", 1);
      }
    }
    for (const pixel of [this.pinned, this.hovered].filter(Boolean)) {
      const [x, y] = onScreen(pixel), side = Math.max(scale, 4 * ratio) + 3 * ratio;
      pen.beginPath();
      pen.rect(x - side / 2, y - side / 2, side, side);
      stroke("#000", 3);
      stroke("#fff", 1.25);
    }
  }
}
