// A 3-vector of `Scalar`. No include guard: it is read once for double (vector3.hpp) and once for
// each kernel's lanes (simd/lanes.hpp), whose functions must be compiled for that instruction set.

struct Vector3 {
  Scalar x, y, z;
};

YK_INLINE Vector3 operator+(const Vector3& a, const Vector3& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
YK_INLINE Vector3 operator-(const Vector3& a, const Vector3& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
YK_INLINE Vector3 operator*(const Scalar& k, const Vector3& a) {
  return {k * a.x, k * a.y, k * a.z};
}
YK_INLINE void operator+=(Vector3& a, const Vector3& b) { a = a + b; }
YK_INLINE void operator-=(Vector3& a, const Vector3& b) { a = a - b; }
YK_INLINE Scalar dot(const Vector3& a, const Vector3& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
YK_INLINE Vector3 cross(const Vector3& a, const Vector3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
