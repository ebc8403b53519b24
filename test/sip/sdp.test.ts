import { describe, expect, it } from "vitest";
import { parseSdp } from "../../src/sip/sdp.js";

const sdp = (...lines) => parseSdp(`${lines.join("\r\n")}\r\n`);

describe("the SDP parser", () => {
  it("keeps a sess-version above 2^53 exact", () => {
    expect(sdp("v=0", "o=- 1 9007199254740993 IN IP6 2001:DB8::1").origin).toMatchObject({
      sessionVersion: 9007199254740993n,
      address: "2001:db8::1",
    });
  });

  it("accepts a space after the colon, and keeps parameters as text", () => {
    const [video] = sdp(
      "m=video 5000/2 RTP/AVPF 101",
      "b=AS: 37",
      "a=rtpmap: 101 h264/90000",
      "a=fmtp: 101 profile-level-id=42e010;  packetization-mode=0",
    ).media;
    expect([video.port, video.bandwidth("AS").value, video.codecs[0].encoding]).toEqual([5000, "37", "H264/90000"]);
    expect([...video.codecs[0].parameters]).toEqual([
      ["profile-level-id", "42e010"],
      ["packetization-mode", "0"],
    ]);
  });

  it("lists codecs in the order of the m= line, static ones too", () => {
    const [audio] = sdp(
      "m=audio 4 RTP/AVP 100 8 97",
      "a=rtpmap:97 AMR-WB/16000/1",
      "a=rtpmap:100 telephone-event/8000",
      "a=rtpmap:99 AMR/8000",
    ).media;
    expect(audio.mainCodecs.map(({ encoding }) => encoding)).toEqual(["PCMA/8000", "AMR-WB/16000"]);
  });

  it("takes a line only if its pattern covers all of it", () => {
    const description = sdp(
      "o=- 1 2 IN IP4 192.0.2.1 more",
      "a=inactive",
      "m=audio 4 RTP/AVP 97",
      "a=sendrecvX",
      "a=rtpmap:97 AMR/8000 x",
      "a=curr:qos local maybe",
    );
    const [audio] = description.media;
    expect([description.origin, audio.direction, audio.codecs, audio.qosLines, description.hasPreconditions]).toEqual([
      undefined,
      "inactive",
      [],
      [],
      true,
    ]);
  });

  it("lets a stream's c= override the session's", () => {
    const { media } = sdp("c=IN IP4 192.0.2.1", "m=audio 4 RTP/AVP 0", "m=video 6 RTP/AVP 31", "c=IN IP4 192.0.2.2");
    expect(media.map(({ connection }) => connection.address)).toEqual(["192.0.2.1", "192.0.2.2"]);
  });
});
