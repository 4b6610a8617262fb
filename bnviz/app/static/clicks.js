// A busy server keeps only a component's latest message, so each one repeats the clicks that it has not heard yet.

const STALE_MILLISECONDS = 30_000; // after which a click that was lost would come as a surprise

function clickReporter(host, heard, setTriggerValue) {
  host.unheard = (host.unheard ?? []).filter(({ at }) => at > heard);
  return (click) => {
    const at = Math.max(Date.now(), (host.unheard.at(-1)?.at ?? heard) + 1);
    host.unheard = [...host.unheard.filter((earlier) => at - earlier.at < STALE_MILLISECONDS), { ...click, at }];
    setTriggerValue("clicks", host.unheard);
  };
}
