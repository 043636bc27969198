import { join } from 'node:path';
import loadPrebuild from 'node-gyp-build';
import { type ErrorCode, ScvcError } from '../base/errors';
import type { Handle, Input, Name, Output } from './operations';

export interface NativeError {
  code?: string;
  message: string;
}

interface Addon {
  /** The instruction set in use. */
  kernels: string;
  start<N extends Name>(
    name: N,
    input: Input<N>,
    limits: { cores: number; threads: number; memory: number; weight: number },
    callback: (error: NativeError | null, result: Output<N>) => void,
  ): number;
  runNow<N extends Name>(name: N, input: Input<N>): Output<N>;
  cancel(job: number): void;
  progress(job: number): number;
  release(handle: Handle<string>): void;
  /** On the account of the whole process. `spare` is what the process could still take now. */
  reserve(bytes: number, spare: number): { granted: boolean; capacity: number; reserved: number };
  giveBack(bytes: number): void;
}

const TOOLS: Partial<Record<string, string>> = {
  linux: 'a C++17 compiler and CMake (apt install g++ cmake make; apk add g++ cmake make)',
  darwin: "Xcode's command line tools and CMake (xcode-select --install; brew install cmake)",
  win32: "Visual Studio's C++ build tools and CMake",
};

/** What compiling the addon takes on this system. */
const buildTools = (): string => TOOLS[process.platform] ?? 'a C++17 compiler and CMake';

let loaded: Addon | undefined;

export function addon(): Addon {
  // In a bundle, even finding the folder may fail.
  let root = join('node_modules', 'scvc');
  try {
    root = join(__dirname, '..', '..');
    // File tracers find the addon only by a path that is spelled out here.
    return (loaded ??= loadPrebuild(join(__dirname, '..', '..')) as Addon);
  } catch (cause) {
    // Each package manager has its own way to allow the install script. Running it by its path works under all.
    throw new ScvcError(
      'LOAD_FAILED',
      `The native part of scvc could not be loaded on ${process.platform}-${process.arch}. To build it, install ` +
        `${buildTools()}, then run: node "${join(root, 'scripts', 'install.js')}" (in a clone of scvc, "npm run build"). ` +
        'For npm to do so, run "npm rebuild scvc --ignore-scripts=false", from npm 12 after ' +
        '"npm install-scripts approve scvc"; for pnpm, "pnpm approve-builds". ' +
        `If you use a bundler, mark scvc as external. The cause: ${(cause as Error).message.trim()}`,
      { cause },
    );
  }
}

export function fromNative({ code, message }: NativeError): ScvcError {
  const known: ErrorCode[] = ['INVALID_VALUE', 'NUMERICAL_FAILURE', 'OUT_OF_MEMORY'];
  return new ScvcError(known.find((candidate) => candidate === code) ?? 'INTERNAL', message);
}

/** Runs an operation on the calling thread. */
export function runNow<N extends Name>(name: N, input: Input<N>): Output<N> {
  const native = addon();
  try {
    return native.runNow(name, input);
  } catch (error) {
    throw fromNative(error as NativeError);
  }
}
