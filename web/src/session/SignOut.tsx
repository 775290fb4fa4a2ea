import { useState } from "preact/hooks";
import { kept } from "../entry/outbox";
import { Ask } from "../parts/Form";
import { Tool } from "../parts/Icon";
import { Notice } from "../parts/states";
import { counted } from "../words";
import { leave } from "./arriving";

/** Samples are sent only under their own person's token, so those left behind would wait unseen. */
export function SignOut() {
  const [unstored, setUnstored] = useState(0);
  const ask = () => (kept().length ? setUnstored(kept().length) : leave());
  return (
    <>
      <Tool icon="leave" label="Sign out" act={ask} />
      {unstored > 0 && (
        <Ask title="Sign out" action="Sign out anyway" onSubmit={leave} onClose={() => setUnstored(0)}>
          <Notice tone="warning">The server has not stored {counted(unstored, "sample")} of yours.</Notice>
          <p>What is waiting stays in this browser, and is sent only when you sign in here again.</p>
        </Ask>
      )}
    </>
  );
}
