// One result: its verdict, its findings with their rules and lines, its source and its logs.

/** A longer source is shown around its findings alone. */
const MOST_SOURCE_LINES = 3000;

const MEANINGS = {
  identical: "The driver gave the same bits as refgl.",
  allowed: "The driver differs from refgl, within what the specification permits.",
};

function codeLine(number, text, verdict) {
  return element("div", { "data-verdict": verdict, "data-line": number }, element("span", {}, number), element("span", {}, text));
}

class Detail {
  /** `sections` gives the section of each rule's id. */
  constructor(sections, viewer) {
    Object.assign(this, { sections: new Map(Object.entries(sections)), viewer });
  }

  async show(result) {
    this.result = result;
    byId("detail").ariaBusy = true;
    const evidence = await loadEvidence(result?.evidence);
    if (result !== this.result) return;
    fill(byId("heading"), result ? this.heading(result, evidence) : element("p.notice", {}, "No result matches the filters."));
    // A driver that gave no image has none to show beside the golden.
    this.viewer.show(result, result?.pixels === undefined ? null : evidence.pictures);
    fill(byId("findings"), result && this.findings(result, evidence));
    fill(byId("texts"), result && this.texts(result, evidence));
    this.scrollSourceTo(result?.findings.find((each) => each.line)?.line);
    byId("detail").scrollTop = 0;
    byId("detail").ariaBusy = false;
  }

  heading(result, evidence) {
    const [folder, name] = splitPath(result.input);
    // A result's reason is often its worst finding in one line, and that has a card of its own.
    const [worst] = result.findings, repeats = worst?.reason && result.reason?.includes(worst.reason);
    const lacksEvidence = result.verdict !== "error" && (!result.evidence || (result.evidence.width && !evidence.pictures));
    return [
      element("div.bar", {}, element("h2", {}, name), verdictBadge(result.verdict),
        result.known && element("span.quiet", {}, hasChanged(result) ? `was ${result.known}` : "as known")),
      element("p.quiet", {}, [folder, result.driver, result.renderer].filter(Boolean).join("  ·  ")),
      element("p.sentence", {}, repeats ? evidence.pictures && worst.reason : result.reason ?? MEANINGS[result.verdict]),
      lacksEvidence && element("p.notice", {}, result.evidence ? "The images are too large for a report."
        : "The images, source and logs of this result were left out to keep the report small. Run this input alone to see them."),
    ];
  }

  findings(result, evidence) {
    const more = result.findingCount - result.findings.length;
    return [result.findings.map((finding) => this.finding(finding, evidence)),
      more > 0 && element("p.notice", {}, `${counted(more, "more finding")}: --json lists them all.`)];
  }

  finding(finding, evidence) {
    const { verdict, subject, reason, rule, basis, count, pixel, line } = finding;
    const link = (text, click) => element("button.link", { type: "button", click }, text);
    const fact = (name, ...value) => value[0] && [element("dt", {}, name), element("dd", {}, value)];
    const value = (text) => text && element("code", {}, text);
    const place = pixel && `(${pixel.join(", ")})`;
    return element("section.finding", { "data-verdict": verdict },
      element("div.bar", {}, verdictBadge(verdict), element("h3", {}, subject),
        count > 1 && element("span.quiet", {}, counted(count, pixel ? "pixel" : "time")), element("span.gap"),
        pixel && (evidence.pictures ? link(`Show pixel ${place}`, () => this.viewer.visit(pixel)) : element("span.quiet", {}, `at ${place}`)),
        line && evidence.source && link(`Show line ${line}`, () => this.showLine(line))),
      element("p.sentence", {}, reason),
      element("dl", {},
        fact("Rule", value(rule), this.sections.has(rule) && `  ·  ${this.sections.get(rule)}`), fact("Basis", basis),
        fact("Driver", value(finding.observed)), fact("Golden", value(finding.reference)), fact("Permitted", value(finding.permitted))),
      line && element("pre.code", {}, codeLine(line, finding.lineText)));
  }

  texts(result, evidence) {
    const section = (title, content, open = true) => element("details", { open: open ? "" : undefined }, element("summary", {}, title), content);
    const log = (title, text) => text && section(title, element("pre.code.log", { tabindex: 0 }, text));
    return [
      log("Probes that failed on the driver", result.driverFailures?.join("\n")),
      log("Probes that failed on refgl", result.referenceFailures?.join("\n")),
      log("The driver's log", evidence.driverLog), log("refgl's log", evidence.referenceLog),
      evidence.source && section("Source", this.source(evidence.source, result.findings)),
    ];
  }

  source(text, findings) {
    // The worst finding comes first, and is to be the one that colours its line.
    const verdicts = new Map(findings.filter((each) => each.line).reverse().map((each) => [each.line, each.verdict]));
    const lines = text.replace(/\n$/, "").split("\n"), named = [1, ...verdicts.keys()];
    const shows = (number) => lines.length <= MOST_SOURCE_LINES || named.some((line) => Math.abs(line - number) < 100);
    return element("pre.code", { id: "source", tabindex: 0, "aria-label": "Source" }, lines.map((line, i) =>
      (shows(i + 1) ? codeLine(i + 1, line, verdicts.get(i + 1)) : shows(i) && codeLine("⋮", ""))));
  }

  scrollSourceTo(line) {
    const source = byId("source"), row = line && source?.querySelector(`[data-line="${line}"]`);
    if (row) source.scrollTop = row.offsetTop - source.clientHeight / 2;
  }

  showLine(line) {
    byId("source").parentElement.open = true;
    byId("source").focus();
    byId("source").scrollIntoView({ block: "nearest" });
    this.scrollSourceTo(line);
  }
}
