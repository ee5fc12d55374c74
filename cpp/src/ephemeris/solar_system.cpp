#include "ephemeris/solar_system.hpp"

#include <algorithm>
#include <cstdio>
#include <locale>
#include <sstream>
#include <stdexcept>

#include "yarkocpp/ephemeris.hpp"

namespace yarkocpp {
namespace {

// The last segment that covers `time`: in an SPK file, later ones take precedence.
const Segment* find_segment(const std::vector<Segment>& segments, int code, int centre,
                            double time) {
  const auto found = std::find_if(segments.rbegin(), segments.rend(), [&](const Segment& s) {
    return s.target == code && s.centre == centre && s.first <= time && time <= s.last;
  });
  return found == segments.rend() ? nullptr : &*found;
}

std::vector<Era> split_into_eras(const std::vector<Segment>& segments) {
  std::vector<double> edges;
  for (const Segment& segment : segments) edges.insert(edges.end(), {segment.first, segment.last});
  std::sort(edges.begin(), edges.end());
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());

  std::vector<Era> eras;
  for (std::size_t k = 1; k < edges.size(); ++k) {
    const double middle = (edges[k - 1] + edges[k]) / 2;
    Era era{edges[k - 1], edges[k], {}, find_segment(segments, kEarthMoonCode, 0, middle)};
    for (int body = 0; body < kBodies; ++body) {
      era.body[body] =
          find_segment(segments, kBodyFacts[body].code, kBodyFacts[body].centre, middle);
    }
    if (era.earth_moon != nullptr && std::ranges::count(era.body, nullptr) == 0) {
      eras.push_back(era);
    } else if (!eras.empty()) {
      break;
    }
  }
  return eras;
}

// The number after `mass_key` at the start of a comment line, if it can be that body's mass.
double mass_from_comments(const std::string& comments, const BodyFacts& body) {
  const std::string key = std::string(body.mass_key) + ' ';
  for (auto at = comments.find(key); at != std::string::npos; at = comments.find(key, at + 1)) {
    std::string number = comments.substr(at + key.size(), 40);
    std::replace(number.begin(), number.end(), 'D', 'e');  // Fortran's exponent
    std::istringstream stream(number);
    stream.imbue(std::locale::classic());
    double gm = 0;
    if (stream >> gm && gm > body.gm / 2 && gm < body.gm * 2) return gm;
  }
  return body.gm;
}

std::string year_of(double time) {
  char text[32];
  std::snprintf(text, sizeof text, "%.7g", 2000 + time / 365.25);
  return text;
}

}  // namespace

SolarSystem::SolarSystem(const std::string& planets_path, const std::string& asteroids_path)
    : planets_file(planets_path), asteroids_file(asteroids_path) {
  const SpkContents planets = parse_spk(planets_file.bytes(), planets_path);
  segments = parse_spk(asteroids_file.bytes(), asteroids_path).segments;
  std::erase_if(segments, [](const Segment& segment) { return segment.target < 2000000; });
  segments.insert(segments.end(), planets.segments.begin(), planets.segments.end());
  eras = split_into_eras(segments);
  if (eras.empty()) {
    throw std::invalid_argument(planets_path + " and " + asteroids_path +
                                " do not hold the Sun, the planets, the Moon and the 16 asteroids "
                                "at any one date");
  }
  for (int body = 0; body < kBodies; ++body) {
    gm[body] = mass_from_comments(planets.comments, kBodyFacts[body]);
  }
  const Vector3 earth = eras[0].body[kEarth]->motion(eras[0].first, 0).position;
  const Vector3 moon = eras[0].body[kMoon]->motion(eras[0].first, 0).position;
  earth_per_moon = dot(earth, moon) / dot(moon, moon);
}

const Era& SolarSystem::era(double time, double direction) const {
  if (!(time >= eras.front().first && time <= eras.back().last)) {
    throw std::invalid_argument("the year " + year_of(time) +
                                " is outside the ephemeris, which covers " +
                                year_of(eras.front().first) + " to " + year_of(eras.back().last));
  }
  for (const Era& era : eras) {
    if (time < era.last || (time == era.last && direction < 0)) return era;
  }
  return eras.back();
}

Motion SolarSystem::motion(int body, double time, double offset) const {
  const Era& now = era(time + offset);
  const Motion own = now.body[body]->motion(time, offset);
  if (body == kEarth || body == kMoon) return own + now.earth_moon->motion(time, offset);
  return body < kMajorBodies ? own : own + now.body[kSun]->motion(time, offset);
}

Ephemeris::Ephemeris(const std::string& planets_path, const std::string& asteroids_path)
    : bodies_(std::make_shared<SolarSystem>(planets_path, asteroids_path)) {}

State Ephemeris::state(int naif_code, double time) const {
  if (naif_code == kEarthMoonCode) return state_of(bodies_->era(time).earth_moon->motion(time, 0));
  for (int body = 0; body < kBodies; ++body) {
    if (kBodyFacts[body].code == naif_code) return state_of(bodies_->motion(body, time));
  }
  throw std::invalid_argument("the ephemeris has no body " + std::to_string(naif_code));
}

double Ephemeris::first_time() const { return bodies_->eras.front().first; }
double Ephemeris::last_time() const { return bodies_->eras.back().last; }

}  // namespace yarkocpp
