// The 27 bodies of the force model. Masses are those of DE440 (Park et al. 2021).
#pragma once

#include "constants.hpp"

namespace yarkocpp {

enum Body { kSun, kMercury, kVenus, kEarth, kMoon, kMars, kJupiter };
inline constexpr int kMajorBodies = 11;
inline constexpr int kBodies = 27;
inline constexpr int kEarthMoonCode = 3;

struct BodyFacts {
  const char* name;
  int code, centre;      // NAIF codes of the body and of what its segments are relative to
  const char* mass_key;  // in a DE file's comments
  double gm;             // au³/d²; for Mars and beyond, of the whole system
  double radius_km;      // polar; nominal for the asteroids
};

inline constexpr BodyFacts kBodyFacts[kBodies] = {
    {"the Sun", 10, 0, "GMS", kGmSun, 695700},
    {"Mercury", 1, 0, "GM1", 4.9125001948893182e-11, 2438},
    {"Venus", 2, 0, "GM2", 7.2434523326441187e-10, 6052},
    {"the Earth", 399, kEarthMoonCode, "GM3", 8.8876924467071022e-10, 6357},
    {"the Moon", 301, kEarthMoonCode, "GMM", 1.0931894624024351e-11, 1736},
    {"Mars", 4, 0, "GM4", 9.5495488297258119e-11, 3376},
    {"Jupiter", 5, 0, "GM5", 2.8253458252257917e-07, 66854},
    {"Saturn", 6, 0, "GM6", 8.4597059933762903e-08, 54364},
    {"Uranus", 7, 0, "GM7", 1.2920265649682399e-08, 24973},
    {"Neptune", 8, 0, "GM8", 1.5243573478851939e-08, 24341},
    {"Pluto", 9, 0, "GM9", 2.1750964648933581e-12, 1188},
    {"Ceres", 2000001, 10, "MA0001", 1.3964518123081070e-13, 100},
    {"Pallas", 2000002, 10, "MA0002", 3.0471146330043200e-14, 100},
    {"Juno", 2000003, 10, "MA0003", 4.2823439677995011e-15, 100},
    {"Vesta", 2000004, 10, "MA0004", 3.8548000225257904e-14, 100},
    {"Iris", 2000007, 10, "MA0007", 2.5416014973471498e-15, 100},
    {"Hygiea", 2000010, 10, "MA0010", 1.2542530761640810e-14, 100},
    {"Eunomia", 2000015, 10, "MA0015", 4.5107799051436795e-15, 100},
    {"Psyche", 2000016, 10, "MA0016", 3.5445002842488978e-15, 100},
    {"Euphrosyne", 2000031, 10, "MA0031", 2.4067012218937576e-15, 100},
    {"Europa", 2000052, 10, "MA0052", 5.9824315264869841e-15, 100},
    {"Cybele", 2000065, 10, "MA0065", 2.0917175955133682e-15, 100},
    {"Sylvia", 2000087, 10, "MA0087", 4.8345606546105521e-15, 100},
    {"Thisbe", 2000088, 10, "MA0088", 2.6529436610356353e-15, 100},
    {"Camilla", 2000107, 10, "MA0107", 3.2191392075878588e-15, 100},
    {"Davida", 2000511, 10, "MA0511", 8.6836253492286545e-15, 100},
    {"Interamnia", 2000704, 10, "MA0704", 6.3110343420878887e-15, 100},
};

}  // namespace yarkocpp
