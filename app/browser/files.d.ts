// The bundler copies these files, and gives the script their addresses.

declare module "*.json" {
  const address: string;
  export default address;
}

declare module "*.css";
