// The server answers for leaflet.js with the module from the XStatic-Leaflet package.
export * from "leaflet";
