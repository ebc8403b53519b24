/** What the specification's text, rather than the code, says about the weight of rows. */

/** The rows of the UE that rest on memory or on a recommendation. Every other one can fail. */
const ONLY_WARN = [
  // Annex A: the tables of 100, PRACK, UPDATE, CANCEL and 487 could not be read, and 183 has no row for PANI.
  /^(12\.27\/15|G\.17\.2\/[26]|(C\.(11|26|45)|12\.13[ab])\/3|(C\.11[ac]|C\.9|5:A\.5\.1)\/2|C\.35\/3)\/sip\.reason-phrase$/,
  /^(C\.(21|25|44)\/(5|10)|C\.(21[acf]|25a)\/5|C\.27\/[27]|5:A\.4\.1\/[49])\/sip\.(via\.sent-by|max-forwards\.value|content-type)$/,
  /^(C\.(21|25|44)\/7|C\.27\/4|C\.28\/1|5:A\.4\.1\/6)\/sip\.(max-forwards\.value|(proxy-)?require\.sec-agree|security-verify)/,
  /^12\.29\/12\/sip\.max-forwards/,
  /^((C\.(11|26|45)|12\.13[ab])\/4|(C\.11a|G\.17\.2)\/2A|5:A\.5\.1\/3)\/sip\.p-access-network-info/,
  // What the user dialled is not known.
  /sip\.request-uri\.(user|phone-context)/,
  // The MO procedures: the qos lines of a first offer on cellular access, the codec order, and the second offer.
  /^(C\.(21|25|44)\/2|5:A\.4\.1\/1)\/sdp\.\w+\.(qos|codec-order|evs\.restrictions|evs\.configuration)/,
  /^(C\.(21|25|44)\/[57]|C\.27\/[24]|5:A\.4\.1\/[46])\/(sdp\.|sip\.require\.precondition)/,
  // Answers whose tables could not be read.
  /^(C\.11c|12\.13b|5:A\.5\.1)\/\w+\/sdp\.(?!body|no-qos)/,
  /^5:A\.5\.1\/\w+\/sip\.require\.precondition/,
  /^12\.13b\/4\/sip\.(require\.100rel|rseq)/,
  // Hold: all but the direction.
  /^C\.[89]\/\w+\/sdp\.(origin|audio\.bandwidth|audio\.receives)/,
  // The values of a de-registration, and the tables of A.7.
  /^C\.30\/1\/sip\.expires\.zero$/,
  /^18\.(1\/[17]|2\/3)\/sip\.(max-forwards\.value|(proxy-)?require\.sec-agree|security-verify|body\.|request-uri|in-reply-to)/,
  /^rfc\/ue\/sip\.(size|line-ends)$/,
];

export const mayOnlyWarn = (id) => ONLY_WARN.some((pattern) => pattern.test(id));
