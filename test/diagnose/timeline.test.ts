import { expect, it } from "vitest";
import { speakersOf, talk } from "../../traces/kit/rtp.js";
import { AMR_WB, H264 } from "../../traces/kit/sdp.js";
import { AMR_12_2, changeToAmr, failedHandover, moVideoAddedAndRemoved } from "../../traces/scenarios/core.js";
import { moCall, mtCall } from "../../traces/scenarios/setup.js";
import { diagnosed } from "./support.js";

const changes = ({ timeline }) => timeline.slice(1).map(({ kind, text }) => `${kind}: ${text}`);

it.each([moCall, mtCall])("follows a codec change into the packets (%#)", async (setUp) => {
  const call = await diagnosed((phone) => {
    const call = setUp(phone);
    const speakers = speakersOf(call);
    talk(call, 1, speakers);
    changeToAmr(call);
    // Packets that were under way.
    talk(call, 0.4, speakers);
    talk(call, 2, speakers, { format: AMR_12_2 });
  });
  expect(call.timeline[0].text).toBe("Codec AMR-WB/16000 agreed");
  expect(changes(call)).toEqual([
    "srvcc: Likely SRVCC at the far end: the network moves the call to AMR/8000",
    "codec: Codec changed from AMR-WB/16000 to AMR/8000 (mode-set 7) by the network's re-INVITE",
    "codec: Uplink audio now carries AMR/8000, as payload type 99",
    "codec: Downlink audio now carries AMR/8000, as payload type 99",
  ]);
  expect(call.findings).toEqual([]);
  expect(call.media[0].codecs).toEqual(["AMR-WB/16000", "AMR/8000"]);
});

it("shows hold and resume by UPDATE, and takes music on hold for no one-way audio", async () => {
  const call = await diagnosed((phone) => {
    const call = mtCall(phone);
    const speakers = speakersOf(call);
    const update = (offered, answered) => {
      const body = (side, direction) => ({ body: call.sdp[side].next({ formats: [AMR_WB], direction }) });
      call.respond(call.request("network", "UPDATE", body("network", offered)), 200, body("ue", answered));
    };
    talk(call, 1, speakers);
    update("sendonly", "recvonly");
    talk(call, 10, speakers.slice(1));
    update("sendrecv", "sendrecv");
    talk(call, 1, speakers);
    call.release("ue");
  });
  expect(changes(call)).toEqual(["hold: Put on hold by the network", "resume: Resumed by the network's UPDATE"]);
  expect(call.findings).toEqual([]);
});

it("shows video added, removed and declined", async () => {
  expect(changes(await diagnosed(moVideoAddedAndRemoved))).toEqual([
    "video: Video H264/90000 added by the UE's re-INVITE",
    "video: Video removed by the UE's re-INVITE",
  ]);
  const declined = await diagnosed((phone) => {
    const call = moCall(phone);
    const body = (side, removed) =>
      call.sdp[side].next({ formats: [AMR_WB] }, { type: "video", formats: [H264], removed });
    call.reInvite("network", { body: body("network", false) }, { body: body("ue", true) });
  });
  expect(changes(declined)).toEqual(["video: Video declined by the UE"]);
});

it("shows a handover that was broken off", async () => {
  expect(changes(await diagnosed(failedHandover))).toEqual([expect.stringMatching(/^srvcc: .*"handover cancelled"/)]);
});

it("shows changes of cell and access, but not of spelling", async () => {
  const call = await diagnosed((phone) => {
    const call = moCall(phone);
    for (const accessInfo of [
      "3GPP-E-UTRAN-FDD; utran-cell-id-3gpp=001010001000019b",
      "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=001010001000019C",
      "IEEE-802.11",
    ]) {
      phone.accessInfo = accessInfo;
      call.respond(call.request("ue", "UPDATE"), 200);
    }
  });
  expect(call.cell).toBe("001010001000019B");
  expect(call.timeline.slice(1).map(({ kind, frame }) => [kind, frame])).toEqual([
    ["cell", 15],
    ["access", 17],
  ]);
});
