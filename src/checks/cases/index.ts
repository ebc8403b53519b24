/**
 * Every case, the more specific before the more general. A message is judged by the first case that takes it, and a
 * case whose starting message is taken is not reported.
 */

import type { Case } from "../engine/case.js";
import { moVonrCall } from "./5-A.4.1.js";
import { mtVonrCall } from "./5-A.5.1.js";
import { timelyRefresh } from "./8.2.js";
import { serviceUnavailable } from "./12.2.js";
import { moCallReleased } from "./12.12.js";
import { moPlainCallReleased } from "./12.12a.js";
import { mtCallTest } from "./12.13.js";
import { mtCallerReady } from "./12.13a.js";
import { mtCallWithoutPreconditions } from "./12.13b.js";
import { codecChangeAfterSrvcc } from "./12.27.js";
import { moVideoCallCancelled } from "./12.29.js";
import { heldAndResumedByUe } from "./15.11.js";
import { heldAndResumedByNetwork } from "./15.12.js";
import { moShortMessage } from "./18.1.js";
import { mtShortMessage } from "./18.2.js";
import { registrationWithAka } from "./C.2.js";
import { registrationWithGiba } from "./C.2a.js";
import { registrationWithDigest } from "./C.2b.js";
import { registrationOverWlan } from "./C.2c.js";
import { holdByUe } from "./C.8.js";
import { holdByNetwork } from "./C.9.js";
import { mtSpeechCall } from "./C.11.js";
import { mtWlanCall } from "./C.11a.js";
import { mtFixedCall } from "./C.11c.js";
import { moSpeechCall } from "./C.21.js";
import { moWlanCall } from "./C.21a.js";
import { moFixedCall } from "./C.21c.js";
import { moCallWithoutPreconditions } from "./C.21f.js";
import { emergencyCall } from "./C.22.js";
import { mediaRemovedAfterSrvcc } from "./C.24.js";
import { moVideoCall } from "./C.25.js";
import { moWlanVideoCall } from "./C.25a.js";
import { mtVideoCall } from "./C.26.js";
import { forkedResponse } from "./C.27.js";
import { updateAfterFailedSrvcc } from "./C.28.js";
import { deregistration } from "./C.30.js";
import { reInviteAfterFailedSrvcc } from "./C.31.js";
import { releasedByUe } from "./C.32.js";
import { releasedByNetwork } from "./C.33.js";
import { mtCallCancelled } from "./C.35.js";
import { releasedAfterSrvcc } from "./C.36.js";
import { moEvsCall } from "./C.44.js";
import { mtEvsCall } from "./C.45.js";
import { reRegistration } from "./C.46.js";
import { moVideoAddedAndRemoved } from "./G.17.1.js";
import { mtVideoAddedAndRemoved } from "./G.17.2.js";
import { rfcRules } from "./rfc.js";

export const CASES: readonly Case[] = [
  // Cases that include a set-up.
  codecChangeAfterSrvcc,
  serviceUnavailable,
  moVideoCallCancelled,
  // Events within a call.
  moVideoAddedAndRemoved,
  mtVideoAddedAndRemoved,
  updateAfterFailedSrvcc,
  reInviteAfterFailedSrvcc,
  mediaRemovedAfterSrvcc,
  heldAndResumedByUe,
  heldAndResumedByNetwork,
  holdByUe,
  holdByNetwork,
  // MO set-ups.
  emergencyCall,
  moVideoCall,
  moWlanVideoCall,
  moVonrCall,
  moEvsCall,
  moCallReleased,
  moSpeechCall,
  moPlainCallReleased,
  moCallWithoutPreconditions,
  moWlanCall,
  moFixedCall,
  forkedResponse,
  // MT set-ups.
  mtVideoCall,
  mtVonrCall,
  mtEvsCall,
  mtCallerReady,
  mtSpeechCall,
  mtCallTest,
  mtCallWithoutPreconditions,
  mtWlanCall,
  mtFixedCall,
  // Endings.
  mtCallCancelled,
  releasedByUe,
  releasedByNetwork,
  releasedAfterSrvcc,
  // Registration. 8.2 may start from a 200 that the others have as a step.
  timelyRefresh,
  reRegistration,
  registrationOverWlan,
  registrationWithAka,
  registrationWithGiba,
  registrationWithDigest,
  deregistration,
  // Short messages.
  moShortMessage,
  mtShortMessage,
  // Last, since it leaves out what the others have reported.
  rfcRules,
];
