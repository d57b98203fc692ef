// One track over time. Each forecast is drawn at the time that it was made for, so it runs on past the present.

import { color, prepare, roundUp, shownUnit } from "./common.js";

const LEFT = 34, RIGHT = 4, TOP = 6, BOTTOM = 16;

export function drawChart(canvas, farm, history, track, lead) {
  const { pen, width, height } = prepare(canvas);
  const ahead = farm.lead_seconds[lead];
  const came = history.map((row) => ({ time: row.time, value: row.came[track] }));
  const forecasts = history
    .map((row) => ({
      time: row.time + ahead,
      value: row.mean[track][lead],
      spread: farm.band_deviations * row.std[track][lead],
    }))
    .filter((point) => point.value !== null);
  if (!forecasts.length || !width) return;

  const now = history.at(-1).time;
  const past = Math.max(now - history[0].time, 2 * ahead, 20 * farm.step_seconds);
  const values = [
    ...came.map((point) => point.value).filter((value) => value !== null),
    ...forecasts.flatMap((point) => [point.value - point.spread, point.value + point.spread]),
  ];
  const margin = 0.06 * (Math.max(...values) - Math.min(...values)) + 0.05;
  const low = Math.min(...values) - margin, high = Math.max(...values) + margin;
  const x = (time) => LEFT + ((time - now + past) / (past + ahead)) * (width - LEFT - RIGHT);
  const y = (value) => TOP + ((high - value) / (high - low)) * (height - TOP - BOTTOM);

  pen.fillStyle = color("ahead");
  pen.fillRect(x(now), TOP, width - RIGHT - x(now), height - TOP - BOTTOM);
  pen.fillStyle = color("quiet");
  drawValueAxis(pen, y, low, high, width, height, shownUnit(farm.tracks[track].unit, high)[1]);
  drawTimeAxis(pen, (seconds) => x(now - seconds), past, width, height);

  pen.beginPath();
  for (const point of forecasts) pen.lineTo(x(point.time), y(point.value + point.spread));
  for (const point of [...forecasts].reverse()) pen.lineTo(x(point.time), y(point.value - point.spread));
  pen.fillStyle = color("band");
  pen.fill();
  drawLine(pen, came, x, y, color("ink"), 1.1);
  drawLine(pen, forecasts, x, y, color("forecast"), 1.7);
}

function drawValueAxis(pen, y, low, high, width, height, divisor) {
  const gap = roundUp((high - low) / Math.max(height / 36, 3));
  pen.textAlign = "right";
  pen.textBaseline = "middle";
  for (let count = Math.ceil(low / gap); count * gap <= high; count++) {
    const level = Math.round(y(count * gap));
    pen.fillStyle = color("rule");
    pen.fillRect(LEFT, level, width - LEFT - RIGHT, 1);
    pen.fillStyle = color("quiet");
    pen.fillText(Number(((count * gap) / divisor).toPrecision(6)), LEFT - 5, level);
  }
}

function drawTimeAxis(pen, xOfAge, past, width, height) {
  const wanted = past / Math.max(width / 110, 2);
  const gap = wanted > 50 ? 60 * roundUp(Math.max(wanted / 60, 1)) : roundUp(wanted);
  pen.textAlign = "center";
  pen.textBaseline = "bottom";
  for (let count = 0; count * gap <= past; count++) {
    const age = Number((count * gap).toPrecision(6));
    const label = count === 0 ? "now" : gap % 60 ? `−${age} s` : `−${age / 60} min`;
    pen.fillText(label, Math.min(xOfAge(age), width - 14), height);
  }
}

// A missing value breaks the line. Each piece starts as a dot, so that a lone value shows too.
function drawLine(pen, points, x, y, stroke, lineWidth) {
  pen.beginPath();
  let isBroken = true;
  for (const { time, value } of points) {
    if (value !== null) {
      if (isBroken) pen.moveTo(x(time) - 0.5, y(value));
      pen.lineTo(x(time), y(value));
    }
    isBroken = value === null;
  }
  pen.strokeStyle = stroke;
  pen.lineWidth = lineWidth;
  pen.stroke();
}
