// What the extension and its web view send each other.

/** The answer to `sdlgen/draw`. */
export interface Picture {
  title: string;
  svg: string;
}

/** Without a picture, the view keeps the one that it has. */
export interface ToView {
  picture: Picture | null;
}

/** The view is ready for a picture, or a symbol on this line (from 1) was clicked. */
export type FromView = { kind: "ready" } | { kind: "click"; line: number };
