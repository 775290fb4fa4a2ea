import { useEffect, useErrorBoundary, useRef } from "preact/hooks";
import { Alerts } from "./alerts/Alerts";
import { Toasts } from "./alerts/Toasts";
import { ChartScreen } from "./chart/ChartScreen";
import { Entry } from "./entry/Entry";
import { watchOutbox } from "./entry/outbox";
import { Unsent } from "./entry/Unsent";
import { connect, link, lostAt } from "./live/feed";
import { plant, plantReading, watchPlant } from "./live/plant";
import mark from "./mark.svg";
import { Icon, type IconName, Tool } from "./parts/Icon";
import { Heading } from "./parts/layout";
import { Badge, Empty, Notice } from "./parts/states";
import { PlantScreen } from "./plant/PlantScreen";
import { Production } from "./production/Production";
import { Quality } from "./quality/Quality";
import { href, route } from "./route";
import { SignIn } from "./session/SignIn";
import { SignOut } from "./session/SignOut";
import { owner, session, whySignedOut } from "./session/session";
import { SetUp } from "./setup/SetUp";
import { switchTheme, theme } from "./theme";
import { when } from "./words";

const SCREENS = new Map(
  Object.entries({
    plant: PlantScreen,
    chart: ChartScreen,
    entry: Entry,
    alerts: Alerts,
    quality: Quality,
    production: Production,
    setup: SetUp,
  }),
);

const MENU: [IconName, string][] = [
  ["plant", "Plant"],
  ["entry", "Entry"],
  ["alerts", "Alerts"],
  ["quality", "Quality"],
  ["production", "Production"],
  ["setup", "Set-up"],
];

export function App() {
  return session.value ? <Shell key={owner()} /> : <SignIn />;
}

function Shell() {
  const [screen = "plant", ...rest] = route.value.parts;
  const main = useRef<HTMLElement>(null);
  const view = route.value.parts.join("/");
  useEffect(watchPlant, []);
  useEffect(watchOutbox, []);
  // A connection hears nothing once the token that opened it has expired.
  useEffect(connect, [session.value?.token]);
  useEffect(() => {
    scrollTo(0, 0);
    if (document.activeElement === document.body) main.current?.focus({ preventScroll: true });
  }, [view]);

  return (
    <>
      <header class="top">
        <button type="button" class="skip" onClick={() => main.current?.focus()}>
          Skip to the content
        </button>
        <a class="brand" href={href(["plant"])} aria-label="Gaugeline">
          <img src={mark} alt="" width="28" height="28" />
          <span>Gaugeline</span>
        </a>
        <Menu current={screen === "chart" ? "plant" : screen} />
        <Connection />
        <span class="who">
          <b>{session.value?.name}</b>{" "}
          {session.value?.tenant !== session.value?.name && `at ${session.value?.tenant}`}
        </span>
        <Tool
          icon="theme"
          label={theme.value === "dark" ? "Use light colours" : "Use dark colours"}
          act={switchTheme}
        />
        <SignOut />
        {lostAt.value && (
          <p class="lost" role="alert">
            <Icon name="warning" />
            Connection lost at {when(lostAt.value, "second")}. Nothing here is live. Reconnecting…
          </p>
        )}
      </header>
      <main ref={main} tabIndex={-1} class={lostAt.value ? "stale" : undefined}>
        {whySignedOut.value && <Notice tone="warning">{whySignedOut.value}</Notice>}
        <Unsent />
        <View key={screen} screen={screen} parts={rest} />
      </main>
      <Toasts />
    </>
  );
}

function View({ screen, parts }: { screen: string; parts: string[] }) {
  const [fault, reset] = useErrorBoundary(reportError);
  const Screen = SCREENS.get(screen);
  useEffect(() => fault && reset(), [parts.join("/")]);
  if (fault) return <Notice tone="critical">This screen could not be drawn. Load the page again.</Notice>;
  if (Screen) return <Screen parts={parts} />;
  return (
    <>
      <Heading title="No such page" />
      <Empty title="This address leads nowhere">
        <a href={href(["plant"])}>Go to the plant</a>
      </Empty>
    </>
  );
}

function Menu({ current }: { current: string }) {
  const all = [...(plant.value?.characteristics.values() ?? [])];
  const open = all.reduce((sum, each) => sum + each.unacknowledged_violations, 0);
  return (
    <nav aria-label="Screens">
      {MENU.map(([name, words]) => (
        <a key={name} href={href([name])} aria-current={name === current ? "page" : undefined}>
          <Icon name={name} />
          {words}
          {name === "alerts" && open > 0 && <span class="count">{open > 999 ? "999+" : open}</span>}
        </a>
      ))}
    </nav>
  );
}

function Connection() {
  const states = {
    live: ["good", "Live"],
    connecting: ["late", "Connecting"],
    "catching-up": ["late", "Catching up"],
    lost: ["critical", "Not live"],
  } as const;
  const [tone, words] = states[plantReading.value.problem.value ? "lost" : link.value];
  return (
    <span class="connection" role="status" aria-label="Connection">
      <Badge tone={tone}>{words}</Badge>
    </span>
  );
}
