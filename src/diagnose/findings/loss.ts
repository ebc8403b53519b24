/** Packets missing at the capture point, held against what their receiver says it lost. */

import type { Side } from "../../correlate/flow.js";
import type { ReceptionReport, RtpCounters } from "../../correlate/media/types.js";
import { otherSide } from "../../correlate/queries.js";
import { audioFrom, audioName, closingStatistics, SIDES } from "../audio.js";
import type { Observation } from "../diagnosis.js";
import type { Story } from "../story.js";
import { cite, observation, who } from "../wording.js";

/** Less than either of these is in the figures, but is no finding. */
const NOTABLE_SHARE = 0.01;
const NOTABLE_PACKETS = 3;

export function lossFindings(story: Story): Observation[] {
  const { media } = story.flow;
  return media ? SIDES.flatMap((side) => media[side].rtp.flatMap((stream) => lossOf(story, side, stream) ?? [])) : [];
}

/** Whether a receiver got packets that the capture lacks. Then nothing else that it lacks proves much either. */
export function isCaptureLossy(story: Story): boolean {
  return SIDES.some((side) =>
    story.flow.media?.[side].rtp.some((stream) => isDenied(stream, testimonyOn(story, side, stream))),
  );
}

function lossOf(story: Story, side: Side, stream: RtpCounters): Observation | undefined {
  const { packets, missing } = stream;
  const name = audioName(story, side, stream.type);
  const testimony = testimonyOn(story, side, stream);
  const word = testimony && `${who(story, otherSide(side))} reports ${testimony.lost} lost (${cite(story, testimony)})`;
  const evidence = [{ frame: stream.firstFrame }, { frame: stream.lastFrame }, testimony];
  if (!isNotable(stream, missing)) {
    if (!testimony || !isNotable(stream, testimony.lost - missing)) return undefined;
    const text = `${name} was likely lost beyond the capture point: ${missing} of its ${packets + missing} packets are missing here, but ${word}`;
    return observation("loss-reported", text, evidence);
  }

  const share = ((100 * missing) / (packets + missing)).toFixed(1);
  const facts = `${missing} of ${packets + missing} packets of ${name} (${share}%) are missing at the capture point`;
  if (isDenied(stream, testimony)) {
    return observation("media-not-captured", `${facts}, but ${word}, so the capture likely missed them`, evidence);
  }
  if (!testimony && isCaptureLossy(story)) {
    return observation(
      "media-not-captured",
      `${facts}; the capture likely missed them, as it did others of this call`,
      evidence,
    );
  }
  return observation("packets-missing", word ? `${facts}, and ${word}` : facts, evidence);
}

function testimonyOn(story: Story, side: Side, stream: RtpCounters): ReceptionReport | undefined {
  // The closing statistics cover all audio of the call, so they can be laid on a stream only if it is the only one.
  const audio = audioFrom(story, side);
  const statistics = audio.includes(stream) ? closingStatistics(story, otherSide(side)) : undefined;
  if (statistics?.lost !== undefined && (audio.length === 1 || statistics.lost === 0)) {
    return { frame: statistics.frame, lost: statistics.lost, missingThen: stream.missing };
  }
  // A report from before most of the packets went missing says nothing about them.
  return stream.report && stream.report.missingThen * 2 >= stream.missing ? stream.report : undefined;
}

function isDenied(stream: RtpCounters, testimony: ReceptionReport | undefined): boolean {
  return testimony !== undefined && isNotable(stream, stream.missing) && testimony.lost * 2 < testimony.missingThen;
}

function isNotable({ packets, missing }: RtpCounters, count: number): boolean {
  return count >= NOTABLE_PACKETS && count >= (packets + missing) * NOTABLE_SHARE;
}
