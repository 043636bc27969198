// The libraries that vendor/ holds, and where their sources are published.
//   keep      what is copied out of an archive
//   compiled  which of those files the compiler can read
//   checksum  of those files: `sha256sum` of each, in the order of their paths, piped into `sha256sum`
//   pool      the archive's paths in a mirror of Debian or Ubuntu, and its own checksum there
const LIBRARIES = [
  {
    name: 'eigen3',
    title: 'Eigen 3.4.0',
    keep: ['Eigen', 'COPYING.MPL2', 'COPYING.BSD', 'COPYING.APACHE', 'COPYING.README'],
    compiled: '^Eigen/',
    checksum: '6cb1b31cc83eb5ccc52cbb5bd0744c890d6c0a058ac016cdedcfc9fedacce067',
    pool: {
      paths: ['main', 'universe'].map((component) => `pool/${component}/e/eigen3/eigen3_3.4.0.orig.tar.bz2`),
      sha256: 'b4c198460eba6f28d34894e3a5710998818515104d6e74e5cc331ce31e46e626',
    },
    upstream: 'https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.bz2',
  },
  {
    name: 'suitesparse',
    title: 'SuiteSparse 5.12.0',
    keep: [
      ...['AMD', 'COLAMD'].flatMap((part) => [`${part}/Include`, `${part}/Source`, `${part}/Doc/License.txt`]),
      ...['Include', 'Core', 'Cholesky', 'Doc/License.txt'].map((part) => `CHOLMOD/${part}`),
      ...['SuiteSparse_config.c', 'SuiteSparse_config.h', 'README.txt'].map((part) => `SuiteSparse_config/${part}`),
    ],
    compiled: '[.][ch]$',
    checksum: '7cb61631bf270b37c823c4c44fc1f5a852081be8b33cf5d8317fa41a27243065',
    pool: {
      paths: ['pool/main/s/suitesparse/suitesparse_5.12.0+dfsg.orig.tar.xz'],
      sha256: 'bb106c43049138c19675cd70322e72ff8e4fd8bdcab3a096307fd78488913faf',
    },
    upstream: 'https://github.com/DrTimothyAldenDavis/SuiteSparse/archive/refs/tags/v5.12.0.tar.gz',
  },
];

module.exports = { LIBRARIES };
