/** The ways in which logs write times. */

import type { Witness } from "../types.js";

export interface Stamp {
  readonly clock: Witness["clock"];
  readonly time: number;
}

const DAY = 86400;
const MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";
/** MediaTek puts a colon before the milliseconds, and many logging libraries a comma. */
const TIME = /(?<![\d:])([01]?\d|2[0-3]):([0-5]\d):([0-5]\d|60)(?:(?:[.,]|:(?=\d{3}\b))(\d{1,9}))?(?!\d|:[\da-f])/;
const ZONE = /^(?:Z\b| UTC\b| ?([+-])(\d\d):?(\d\d)\b)/;
const EPOCH = /(?<![\d.])\d{10}\.\d{1,9}\b/;
const NUMERIC_DATE = /(?:(\d{4})[-/.]|(?<![\d/.-]))(\d\d)[-/.](\d\d)[T\s]+$/;
const NAMED_DATE = /(?:(\d{4})\s+)?([A-Z][a-z]{2})\s+(\d\d?)(?:,? (\d{4}))?\s+$/;

interface CalendarDate {
  readonly year: number | undefined;
  /** From 0. */
  readonly month: number;
  readonly day: number;
}

/** Reads the times of one log, in file order. */
export class Clock {
  /** The time last read. */
  latest = 0;
  private daysPassed = 0;
  private lastDate: CalendarDate | undefined;
  private lastTimeOfDay: number | undefined;

  /** The first time in `text`, with the date before it and the zone after it, if it has them. */
  read(text: string): Stamp | undefined {
    const match = TIME.exec(text);
    if (!match) {
      const epoch = EPOCH.exec(text);
      return epoch ? this.stamp("utc", Number(epoch[0])) : undefined;
    }
    const seconds = Number(match[1]) * 3600 + Number(match[2]) * 60 + Number(`${match[3]}.${match[4] ?? 0}`);
    const date = dateAtEnd(text.slice(Math.max(0, match.index - 24), match.index));
    if (date?.year === undefined) return this.stamp("time-of-day", this.dayOf(date, seconds) * DAY + seconds);

    const local = Date.UTC(date.year, date.month, date.day) / 1000 + seconds;
    const zone = ZONE.exec(text.slice(match.index + match[0].length));
    if (!zone) return this.stamp("local", local);
    const offset = Number(zone[2] ?? 0) * 3600 + Number(zone[3] ?? 0) * 60;
    return this.stamp("utc", zone[1] === "-" ? local + offset : local - offset);
  }

  /** Seconds since the capture began. */
  elapsed(seconds: number): Stamp | undefined {
    return Number.isFinite(seconds) ? this.stamp("time-of-day", seconds) : undefined;
  }

  private stamp(clock: Stamp["clock"], time: number): Stamp {
    this.latest = time;
    return { clock, time };
  }

  /** Days since the log's first. Without dates, a step back of more than half a day is midnight. */
  private dayOf(date: CalendarDate | undefined, seconds: number): number {
    const step = seconds - (this.lastTimeOfDay ?? seconds);
    if (date && this.lastDate) this.daysPassed += daysBetween(this.lastDate, date);
    else if (step < -DAY / 2) this.daysPassed++;
    // Two threads can log out of order across midnight.
    else if (step > DAY - 60 && this.daysPassed > 0) this.daysPassed--;
    this.lastDate = date;
    this.lastTimeOfDay = seconds;
    return this.daysPassed;
  }
}

function dateAtEnd(text: string): CalendarDate | undefined {
  const numeric = NUMERIC_DATE.exec(text);
  if (numeric) return calendarDate(numeric[1], Number(numeric[2]) - 1, Number(numeric[3]));
  const named = NAMED_DATE.exec(text);
  return named?.[2] ? calendarDate(named[1] ?? named[4], MONTHS.indexOf(named[2]) / 3, Number(named[3])) : undefined;
}

function calendarDate(year: string | undefined, month: number, day: number): CalendarDate | undefined {
  return month >= 0 && month < 12 ? { year: year === undefined ? undefined : Number(year), month, day } : undefined;
}

/** The shorter way round the year, which is a leap year only if one of the two dates shows it. */
function daysBetween(from: CalendarDate, to: CalendarDate): number {
  const leap = [from, to].some(({ month, day }) => month === 1 && day === 29);
  const [year, length] = leap ? [2000, 366] : [2001, 365];
  const days = (Date.UTC(year, to.month, to.day) - Date.UTC(year, from.month, from.day)) / 1000 / DAY;
  return days - Math.round(days / length) * length;
}

/** Whether a line begins as a logger's own lines do. No line of a SIP message does. */
export function beginsWithTime(text: string): boolean {
  return /^\[?(?:\d{4}[-/]\d\d[-/]\d\d|\d\d-\d\d \d\d:|\d\d:\d\d:\d\d[.,\] ]|(?:\d{4} )?[A-Z][a-z]{2} [ \d]?\d {1,2}\d\d:\d\d)/.test(
    text,
  );
}
