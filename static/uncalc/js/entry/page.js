// The entry page of a method whose data are grids.
import { drawGrids } from "./grid.js";
import { start } from "./start.js";

start(drawGrids);
