/** Reads one input and prints its summary. The tests run it as a process, to bound its heap and feed its standard input. */

import { ingest } from "../../src/ingest/index.js";

let messages = 0;
await ingest(process.argv.slice(2), {}, () => ({
  message: () => messages++,
  datagram() {},
  end: (summary) => console.log(JSON.stringify({ ...summary, messages })),
}));
