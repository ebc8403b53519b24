/** Wireshark cuts a line at about 240 characters, but its breakdown below the line often holds the rest. */

import { canonicalHeaderName } from "../../../sip/header-names.js";

/** What one item of the breakdown adds to the value. `label` is "" for an item shown as it was sent. */
type Piece = (label: string, value: string) => string;

const address: Piece = (label, value) => {
  if (/ (?:URI|Address)$/.test(label)) return `,<${value}>`;
  return label === "Contact parameter" ? `;${value}` : "";
};

const via: Piece = (label, value) => {
  if (label === "Transport") return `,SIP/2.0/${value} `;
  if (label === "Sent-by Address") return value.includes(":") ? `[${value}]` : value;
  if (label === "Sent-by port") return `:${value}`;
  return label === "" || value === "rport" ? `;${value}` : `;${label.toLowerCase()}=${value}`;
};

const security: Piece = (label, value) => {
  if (label === "[Security-mechanism]") return `,${value}`;
  return label === "" ? `;${value}` : `;${label}=${value.replace(/ \(0x\w+\)$/, "")}`;
};

const formatParameter: Piece = (label, value) => (label === "Media format specific parameters" ? `;${value}` : "");

const PIECES = new Map<string | undefined, Piece>([
  ...["contact", "route", "record-route", "service-route", "path"].map((name) => [name, address] as const),
  ...["security-client", "security-server", "security-verify"].map((name) => [name, security] as const),
  ["via", via],
]);

const DIGEST_PARAMETERS = new Map([
  ["Username", "username"],
  ["Realm", "realm"],
  ["Nonce Value", "nonce"],
  ["Authentication URI", "uri"],
  ["Digest Authentication Response", "response"],
  ["Algorithm", "algorithm"],
  ["Opaque Value", "opaque"],
  ["CNonce Value", "cnonce"],
  ["QOP", "qop"],
  ["Nonce Count", "nc"],
  ["Authentication Token", "auts"],
]);

export function rebuilt(visible: string, breakdown: readonly string[]): { text: string; isWhole: boolean } {
  const items = breakdown.map((text) => /^([\w [\]-]{1,40}): (.*)$/.exec(text)?.slice(1) ?? ["", text]);
  if (items[0]?.[0] === "Authentication Scheme") return { text: withDigestParameters(visible, items), isWhole: false };

  const isFormat = visible.startsWith("a=fmtp:");
  const piece = isFormat ? formatParameter : PIECES.get(canonicalHeaderName(visible.split(":", 1)[0] ?? ""));
  const whole = piece
    ? items
        .map(([label = "", value = ""]) => piece(label, value))
        .join("")
        .slice(1)
    : "";
  const valueAt = piece === address ? visible.indexOf("<") : visible.indexOf(isFormat ? " " : ":") + 1;
  const rest = valueAt > 0 ? after(visible.slice(valueAt), whole) : undefined;
  return rest === undefined ? { text: visible, isWhole: false } : { text: visible + rest, isWhole: true };
}

/** The rest of `whole`, if it begins with `start` but for spaces and case. That is the proof of the rebuilding. */
function after(start: string, whole: string): string | undefined {
  let at = 0;
  for (const character of start.replaceAll(" ", "").toLowerCase()) {
    while (whole[at] === " ") at++;
    if (whole[at++]?.toLowerCase() !== character) return undefined;
  }
  return whole.slice(start.endsWith(" ") && whole[at] === " " ? at + 1 : at);
}

/** The breakdown leaves out parameters that Wireshark does not know, so the result may still lack some. */
function withDigestParameters(visible: string, items: readonly (readonly string[])[]): string {
  const intact = /^(?:[^",]|"[^"]*"|,(?=(?:[^",]|"[^"]*")*,))*/.exec(visible.slice(0, 400))?.[0] ?? "";
  const lost = items.flatMap(([label = "", value = ""]) => {
    const name = DIGEST_PARAMETERS.get(label);
    return name && !new RegExp(`[ ,]${name}=`, "i").test(intact) ? [`,${name}=${value}`] : [];
  });
  return intact + lost.join("");
}
