/** Flows with just what the gate looks at. */

export function caseOf(id, rows, more = {}) {
  const requirements = Object.entries(rows).map(([name, verdict]) => ({
    id: `${id}/1/${name}`,
    verdict,
    observed: "RR:0",
  }));
  const count = (wanted) => requirements.filter(({ verdict }) => verdict === wanted).length;
  const counts = { fail: count("fail"), inconclusive: count("inconclusive") };
  const verdict = counts.fail ? "fail" : counts.inconclusive ? "inconclusive" : "pass";
  return { id, verdict, counts, requirements, ...more };
}

export function flowOf(cases, more = {}) {
  return { input: "a.pcap", unit: "frame", firstFrame: 7, kind: "call", userAgent: "Phone/1.0 (x)", cases, ...more };
}
