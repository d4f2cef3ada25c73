// The table of the budgets of momentum and energy.
/* global addCard, number, tableCard */
/* exported showBudgets */

function showBudgets(budgets) {
  if (!budgets) return;
  const accounts = [...budgets.momentum, budgets.energy];
  const percent = (value) => accounts.map((account) => Math.round((1e5 * value(account)) / account.scale || 0) / 1e3);
  const rows = [
    ["Gravity", (account) => account.gravity],
    ["Walls", (account) => account.walls],
    ["Open sides", (account) => account.sides],
    ["Viscosity", (account) => account.viscosity],
    ...(budgets.energy.turbulence ? [["Turbulence", (account) => account.turbulence]] : []),
    ["Surface tension", (account) => account.surface_tension],
    ...[["Trapped air", (account) => account.air], ["Moving solids", (account) => account.bodies]].filter(([, value]) => accounts.some(value)),
    ["Made or lost by the scheme", (account) => account.remainder],
    ["Change in the liquid", (account) => account.present - account.initial],
  ].map(([name, value]) => [name, ...percent(value)]);
  const note = `Since t = ${number(budgets.since)} s, as shares of the most that was held or exchanged.`;
  const headings = ["Source", "Momentum along x, %", "Momentum along y, %", "Kinetic energy, %"];
  addCard("health", tableCard("Budgets", note, headings, rows));
}
