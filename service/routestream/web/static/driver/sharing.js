// The switch that shares the phone's position.

import { byId } from "../common/dom.js";

const OFF = "Lets the office and your next customer see where you are.";
const ON = "Keep this page open: a browser shares nothing in the background.";

/** Wire up the switch. Returns what to call when the stored choice may have changed. */
export function enableSharing(day, courier) {
  const toggle = byId("sharing").querySelector("input");
  const say = (text) => (byId("sharing-state").textContent = text);
  let [watch, awake] = [null, null];

  function take({ coords, timestamp }) {
    say(ON);
    courier.position = {
      time: timestamp / 1000,
      location: { lat: coords.latitude, lon: coords.longitude },
      accuracy_m: coords.accuracy,
      speed_mps: coords.speed,
      heading_deg: Number.isFinite(coords.heading) ? coords.heading : null,
    };
  }

  function fail(error) {
    if (error.code !== error.PERMISSION_DENIED) return say("Looking for your position…");
    choose(false);
    say("The browser refused. Allow this site to use your location, and try again.");
  }

  async function keepAwake() {
    if (watch !== null && !document.hidden)
      awake = await navigator.wakeLock?.request().catch(() => null);
  }

  function follow() {
    const wanted = isSecureContext && day.state.sharing;
    toggle.checked = wanted;
    if (wanted === (watch !== null)) return;
    if (wanted) {
      watch = navigator.geolocation.watchPosition(take, fail, { enableHighAccuracy: true });
      keepAwake();
    } else {
      navigator.geolocation.clearWatch(watch);
      awake?.release();
      [watch, courier.position] = [null, null];
    }
    say(wanted ? "Looking for your position…" : OFF);
  }

  function choose(sharing) {
    day.change((state) => (state.sharing = sharing));
    follow();
  }

  toggle.onchange = () => choose(toggle.checked);
  toggle.disabled = !isSecureContext;
  say(isSecureContext ? OFF : "A browser allows this only over HTTPS. Ask the office.");
  document.addEventListener("visibilitychange", keepAwake);
  return follow;
}
