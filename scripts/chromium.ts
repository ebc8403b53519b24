/** Starts an installed Chromium, for the HTML report's tests and the README's pictures. */

import { type Browser, chromium } from "playwright-core";

/** Playwright itself turns off the browser's background networking. */
export function launchChromium(executablePath: string): Promise<Browser> {
  return chromium.launch({
    executablePath,
    args: ["--disable-gpu", "--disable-lcd-text", "--disable-quic", "--disable-sync"],
  });
}
