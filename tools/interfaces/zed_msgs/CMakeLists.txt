cmake_minimum_required(VERSION 3.16)
project(zed_msgs)
set(depends std_msgs)
include(../interfaces.cmake)
