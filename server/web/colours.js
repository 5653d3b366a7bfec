export const ROAD = "#1559c7";
export const WALK = "#3d4654";
export const CAR = "#9a5b00";

/** By a basic or an extended `route_type`. @param {number} type */
export function ofRouteType(type) {
  const family = type < 100 ? type : Math.floor(type / 100) * 100;
  if ([0, 5, 900].includes(family)) return "#c2255c";
  if ([1, 12, 400].includes(family)) return "#1864ab";
  if ([2, 100].includes(family)) return "#0b7261";
  if ([4, 1000, 1200].includes(family)) return "#0b7285";
  return "#7040c0";
}

/** The feed's own, or else that of its type. @param {{ route_type?: number, route_color?: string }} route */
export function ofRoute({ route_type, route_color }) {
  // Feeds give white for none.
  return route_color && !/^f{6}$/i.test(route_color)
    ? `#${route_color}`
    : ofRouteType(route_type ?? 3);
}

/** Black or white, whichever reads better on a colour. @param {string} colour */
export function inkOn(colour) {
  const [red, green, blue] = [1, 3, 5].map(
    (at) => Number.parseInt(colour.slice(at, at + 2), 16) ** 2,
  );
  return 0.21 * red + 0.72 * green + 0.07 * blue > 120 ** 2 ? "black" : "white";
}
