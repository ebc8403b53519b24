import type { Format } from "../format.js";
import { android, androidSummary } from "./android.js";
import { asterisk } from "./asterisk.js";
import { followStream, followYaml } from "./follow-stream.js";
import { freeswitch } from "./freeswitch.js";
import { kamailio } from "./kamailio.js";
import { mediatekIndication, mediatekList } from "./mediatek.js";
import { ngrep } from "./ngrep.js";
import { pjsip } from "./pjsip.js";
import { qualcomm } from "./qualcomm.js";
import { samsung } from "./samsung.js";
import { sipp } from "./sipp.js";
import { sngrep } from "./sngrep.js";
import { tshark } from "./tshark.js";
import { unisoc } from "./unisoc.js";

export const FORMATS: readonly Format[] = [
  qualcomm,
  android,
  tshark,
  followStream,
  followYaml,
  sngrep,
  ngrep,
  sipp,
  asterisk,
  freeswitch,
  kamailio,
  pjsip,
  samsung,
  androidSummary,
  mediatekList,
  mediatekIndication,
  unisoc,
];
