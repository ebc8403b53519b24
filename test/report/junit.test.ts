import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, it } from "vitest";
import { renderJunit } from "../../src/report/junit.js";
import { needs } from "../support/needs.js";
import {
  call,
  failingCall,
  flow,
  HOSTILE,
  problemsOnly,
  render,
  report,
  reportQuoting,
  requirement,
  testCase,
} from "./fixtures.js";

function xpath(run, expression) {
  const input = render(renderJunit, run);
  return execFileSync("xmllint", ["--xpath", expression, "-"], { input, encoding: "utf8", stdio: "pipe" }).trim();
}

const mixed = call({
  cases: [
    testCase("12.27", [
      requirement("C.21/2/sent"),
      requirement("C.21/2/sdp.rr", "fail"),
      requirement("C.21/2/sdp.as", "fail", { known: true, knownReason: "vendor ticket 17" }),
      requirement("C.21/2/sip.accept", "warn"),
      requirement("12.27/16/sent", "inconclusive", { observed: "the input ends first" }),
      requirement("12.27/15/sent", "skipped", { observed: "optional" }),
    ]),
  ],
});
const problems = [
  { code: "input-incomplete", verdict: "inconclusive", message: "a.pcap is cut" },
  { code: "input-incomplete", verdict: "inconclusive", message: "b.pcap is cut" },
  { code: "call-dropped", verdict: "fail", message: "1 call dropped" },
];

const identities = (run) =>
  [...render(renderJunit, run).matchAll(/<testcase classname="([^"]+)" name="([^"]+)"/g)].map(([, classname, name]) => [
    classname,
    name,
  ]);

needs("xmllint")("JUnit, as xmllint reads it", () => {
  it.each([
    ["C.21/2/sent", "", ""],
    [
      "C.21/2/sdp.rr",
      "failure",
      "expected: b=RR above 0\nobserved: b=RR:0\nat: drive.pcap, frame 7\nclause: TS 34.229-1 C.21.4",
    ],
    ["C.21/2/sdp.as", "skipped", "known failure: vendor ticket 17"],
    ["C.21/2/sip.accept", "system-out", "warning\nexpected: b=RR above 0"],
    ["12.27/16/sent", "skipped", "inconclusive: the input ends first"],
    ["12.27/15/sent", "skipped", "optional"],
    ["input-incomplete", "error", "a.pcap is cut"],
    ["call-dropped", "failure", "1 call dropped"],
  ])("gives %s the element %j", (name, element, content) => {
    const child = `/testsuites/testsuite/testcase[@name="${name}"]/*`;
    const found = xpath(report([mixed], { problems }), `concat(name(${child}), ":", ${child})`);
    expect(found.slice(0, element.length + 1 + content.length)).toBe(`${element}:${content}`);
  });

  it("gives each reason as a message, for Jenkins, and as content, for GitLab", () => {
    const silent = "count((//failure | //error | //skipped)[not(@message != '' and . != '')])";
    expect(xpath(report([mixed], { problems }), silent)).toBe("0");
  });

  it.each([
    ["every requirement", report([mixed, failingCall(), flow()], { problems }), "11 3 2 3"],
    ["problems only", report([mixed, call()].map(problemsOnly)), "6 1 0 2"],
    ["an empty share", report([], { inputs: [] }), "1 0 0 0"],
  ])("has counts that add up with %s", (_, run, totals) => {
    const agrees =
      "@tests = count(.//testcase) and @failures = count(.//failure) and @errors = count(.//error) and @skipped = count(.//skipped)";
    expect(xpath(run, `count((/testsuites | //testsuite)[not(${agrees}) or not(.//testcase)])`)).toBe("0");
    expect(xpath(run, "concat(/*/@tests, ' ', /*/@failures, ' ', /*/@errors, ' ', /*/@skipped)")).toBe(totals);
  });

  it("keeps markup and control bytes as text", () => {
    const shown = '\\x00\\x1b[2J\\x9b\\u202e\\ud800\\uffff</a>]]>&amp;&x;"\\x0d\\x0a|`=';
    expect(xpath(reportQuoting(HOSTILE), "string(//error)")).toBe(shown);
    expect(xpath(reportQuoting(HOSTILE), "string(//error/@message)")).toBe(shown);
  });

  it("is well-formed whatever the capture holds", () => {
    const units = fc.array(fc.oneof(fc.nat(0xff), fc.nat(0xffff)), { maxLength: 200, size: "max" });
    const isRead = (codes) => xpath(reportQuoting(String.fromCharCode(...codes)), "count(//testcase)") === "7";
    fc.assert(fc.property(units, isRead), { seed: 1, numRuns: 25 });
  });
});

it("gives no two tests the same class and name, of which GitLab would drop one", () => {
  const twice = testCase("12.27", [requirement("12.27/16/sent"), requirement("12.27/16/sent")]);
  const flows = [call({ cases: [twice, twice] }), call({ cases: [twice] }), call({ input: "b.pcap", cases: [twice] })];
  expect(new Set(identities(report(flows, { problems })).map(String)).size).toBe(11);
});

it("names a test alike in the next capture, with the file as Jenkins's package", () => {
  const next = [flow(), failingCall({ callId: "other", ue: "192.0.2.99", firstFrame: 900 })];
  for (const flows of [[call()], next]) {
    expect(identities(report(flows))[0]).toEqual(["drive.pcap.call 1 C_21", "C.21/2/sent"]);
  }
});

it("writes each suite before it takes the next flow", () => {
  let taken = 0;
  const flows = {
    *[Symbol.iterator]() {
      for (taken = 1; taken <= 3; taken++) yield call();
    },
  };
  const takenAtSuite = [];
  for (const piece of renderJunit({ ...report([]), flows }, {}))
    if (piece.includes("<testsuite ")) takenAtSuite.push(taken);
  expect(takenAtSuite).toEqual([1, 2, 3]);
});
